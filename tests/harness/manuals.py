"""PEGO's register tables, typed from the manuals and not from the profiles, which they are here to check."""

from dataclasses import dataclass, field


@dataclass
class Row:
    register: int
    name: str  # the display code, or else our key
    raw: int
    value: object
    unit: str | None = None
    min: float | None = None  # with the other rows' values, where the limit depends on them
    max: float | None = None


@dataclass
class Manual:
    model: str
    identity: tuple
    read_only: list
    writable: list
    bits: dict  # register: {bit: display code or key}
    alarm_register: int = 1282
    other_words: dict = field(default_factory=dict)

    def words(self):
        rows = {row.register: row.raw & 0xFFFF for row in self.read_only + self.writable}
        return {**dict.fromkeys(self.bits, 0), **rows, **self.other_words}


def rows(first, *tuples):
    return [Row(register, *fields) for register, fields in enumerate(tuples, first)]


def bits(names):
    return {bit: name for bit, name in enumerate(names.split()) if name != "-"}


C = "°C"

# fmt: off
ECP202 = Manual(
    "ecp202", ("ECP200E6", "026"),
    rows(256, ("room_temperature", 65352, -18.4, C), ("evaporator_temperature", 65520, -1.6, C))
    + rows(512, ("mOd", 0, "cool"), ("d1", 1, "hot_gas"), ("dFd", 2, "def"), ("In1", -8, -8, None, -8, 8),
           ("In2", 3, 3, None, -8, 8), ("AU1", -6, -6, None, -6, 6), ("AU2", 4, 4, None, -6, 6)),
    rows(768,
         ("setpoint", -185, -18.5, C, -30, 12), ("r0", 23, 2.3, C, 0.2, 10), ("d0", 6, 6, "h", 0, 24),
         ("d2", -7, -7, C, -35, 45), ("d3", 25, 25, "min", 1, 240), ("d7", 2, 2, "min", 0, 10),
         ("F5", 3, 3, "min", 0, 10), ("A1", -26, -26, C, -45, -12), ("A2", -11, -11, C, -25, 99),
         ("F3", 1, "with_compressor"), ("F4", 1, True), ("dE", 0, False), ("ALd", 120, 120, "min", 0, 240),
         ("C1", 7, 7, "min", 0, 15), ("CAL", -12, -1.2, C, -10, 10), ("doC", 4, 4, "min", 0, 5),
         ("tdo", 33, 33, "min", 0, 240), ("FSt", -9, -9, C, -45, 99), ("Fd", 5, 5, C, 1, 10),
         ("LSE", -30, -30, C, -45, 11), ("HSE", 12, 12, C, -29, 99), ("StA", -13, -13, C, -45, 99),
         ("dPo", 0, False), ("dSE", 1, True), ("dSt", -14, -14, C, -30, 30), ("CE1", 15, 15, "min", 0, 240),
         ("CE2", 16, 16, "min", 5, 240), ("nSC", -35, -3.5, C, -20, 20), ("bEE", 1, True),
         ("F6", 17, 17, "min", 0, 240), ("F7", 18, 18, "s", 0, 240)),
    {1280: bits("compressor defrost_relay fans light_relay dripping standby_active heating"),
     1281: bits("door_open compressor_protection_input person_in_room_input pump_down_input remote_standby_input "
                "remote_defrost_start_input remote_defrost_stop_input night_input"),
     1282: bits("E0 E1 E2 - EH EL Ed E8 Ec E9"),
     1536: bits("standby light defrost")},
)

NANO_4CK = Manual(
    "nano4ck", ("NANO_4CK", "002"),
    rows(256, ("room_temperature", 18, 1.8, C), ("evaporator_temperature", -7, -7, C),
         ("evaporator_2_temperature", -9, -9, C))
    + rows(512, ("mOd", 1, "heat"), ("nrE", 2, 2), ("last_alarm", 0x16, "high_temperature"),
           ("last_alarm_peak", -3, -3, C), ("last_alarm_start", 25, "2025-11-30T22:45"))
    + rows(521, ("last_alarm_duration", 3, 3, "h"), ("alarm_count", 12, 12)),
    rows(768,
         ("setpoint", -15, -1.5, C, -5, 14), ("r0", 15, 1.5, C, 0.2, 10), ("d0", 8, 8, "h", 0, 24),
         ("dd2", 9, 9, "s", 0, 10), ("d21", -11, -11, C, -35, 99), ("d22", -12, -12, C, -35, 99),
         ("d31", 31, 31, "min", 1, 240), ("d32", 32, 32, "min", 1, 240), ("d7", 7, 7, "min", 0, 10),
         ("F5", 5, 5, "min", 0, 10), ("A1", -4, -4, C, -45, 8), ("A2", 9, 9, C, -3, 99), ("dFr", 1, True),
         ("dF1", 0, "00:00"), ("dF2", 1, "00:10"), ("dF3", 39, "06:30"), ("dF4", 72, "12:00"),
         ("dF5", 100, "16:40"), ("dF6", 143, "23:50"), ("tdS", 42, "07:00"), ("tdE", 129, "21:30"),
         ("F3", 2, "disabled"), ("F4", 0, False), ("FSt", -21, -21, C, -45, 99), ("Fd", 3, 3, C, 1, 10),
         ("dE1", 0, False), ("dE2", 0, False), ("d1", 2, "hot_gas_with_drip_tray"), ("C1", 13, 13, "min", 0, 15),
         ("CE1", 41, 41, "min", 0, 240), ("CE2", 42, 42, "min", 5, 240), ("doC", 2, 2, "min", 0, 5),
         ("tdo", 43, 43, "min", 0, 240), ("In1", -1, -1, None, -8, 8), ("In2", -2, -2, None, -8, 8),
         ("dO3", -3, -3, None, -7, 7), ("dO4", -4, -4, None, -7, 7), ("dnE", 1, True),
         ("nSC", -25, -2.5, C, -20, 20), ("LSE", -5, -5, C, -45, 13), ("HSE", 14, 14, C, -4, 99), ("BEE", 0, False),
         ("CAL", -7, -0.7, C, -10, 10), ("ALd", 44, 44, "min", 0, 240), ("dPo", 1, True), ("dSE", 0, False),
         ("dSt", -22, -22, C, -30, 30))
    + rows(1024, ("clock", 59, "2026-01-31T23:59")),
    {1280: bits("compressor defrost_relay defrost_2_relay fans light_relay heating dripping night_blind"),
     1281: bits("compressor_protection_input door_open person_in_room_input remote_standby_input "
                "remote_defrost_start_input remote_defrost_stop_input pump_down_input night_input"),
     1282: bits("E0 Eu1 Eu2 EL EH Ed E2 E8 Ec E9"),
     1536: bits("standby light defrost")},
    other_words={517: 11, 518: 30, 519: 22, 520: 45, 1025: 23, 1026: 26, 1027: 1, 1028: 31},
)

TWM3 = Manual(
    "twm3", ("TWM3TPUR", "001"),
    rows(256, ("input_1", -123, -12.3, None, -99.9, 99.9), ("input_2", -4, -0.4, "bar"), ("input_3", 61, 61, "%")),
    rows(768,
         ("AN1", 5, "plain_tenths"), ("AN2", 2, "pressure"), ("AN3", 3, "humidity"),
         ("L1", -500, -50, None, -99.9, 49.9), ("H1", 500, 50, None, -49.9, 99.9),
         ("L2", -10, -1, "bar", -1, 29.9), ("H2", 300, 30, "bar", -0.9, 50),
         ("L3", 5, 5, "%", 0, 94), ("H3", 95, 95, "%", 6, 100))
    + rows(783, ("DO1", 1, "normally_closed")),
    {1280: bits("E0 E1 E2 E3 EM"), 1281: bits("alarm_relay")},
    alarm_register=1280,
    other_words=dict.fromkeys(range(777, 783), 0),
)

HUMIDIFIER_READINGS = rows(
    256, ("room_humidity", 71, 71, "%"), ("external_demand", 100, 100, "%"), ("room_temperature", -32, -3.2, C),
    ("channel_humidity", 83, 83, "%"), ("electrode_current", 127, 12.7, "A"), ("steam_production", 64, 64, "%"),
) + rows(512, ("S1", 65000, 65000, "h", 0, 65535))

HUMIDIFIER_PARAMETERS = rows(
    768,
    ("temperature_setpoint", 255, 25.5, C, 0, 95), ("humidity_setpoint", 78, 78, "%", 0, 95),
    ("Pr", 90, 90, "%", 20, 100), ("bP", 11, 11, "%", 1, 20), ("StC", 88, 88, "%", 25, 99), ("r0", 6, 6, "%", 1, 68),
    ("r1", 21, 2.1, C, 0.2, 10), ("S0", 22, 2.2, "s", 0.1, 12.7), ("S2", 23, 23, "min", 1, 250),
    ("S3", 4, 4, "s", 1, 12), ("S4", 5, 5, "h", 0, 24), ("S5", 26, 2.6, "A", 0.2, 10), ("S6", 27, 27, "%", 1, 50),
    ("S7", 28, 2.8, "s", 0.1, 50), ("S8", 29, 2.9, "A", 0, 5), ("S9", 8, 8, None, 0, 8), ("S10", 1, True),
    ("CA1", -3, -3, "%", -20, 20), ("CA2", -4, -4, "%", -20, 20), ("CA3", -15, -1.5, C, -10, 10),
    ("t1", 31, 31, "s", 0, 240), ("t2", 12, 12, "s", 1, 30), ("t3", 33, 33, "min", 0, 99), ("t4", 14, 14, "h", 0, 24),
    ("t5", 35, 35, "min", 0, 99),
) + rows(1024, ("I1", 130, 13, "A", 2, 60)) + rows(1537, ("steam_forcing", 0, 0, "%", 0, 100))

HUMIDIFIER_WIRING = (
    ("In1", -7, -7, None, -10, 10), ("In2", -8, -8, None, -10, 10), ("In3", -9, -9, None, -10, 10),
    ("do4", -2, -2, None, -3, 4), ("do5", -3, -3, None, -3, 4), ("HSE", 95, 95, "%", 0, 99),
)

HUMIDIFIER_BITS = {
    1280: bits("electrodes fill_valve drain_pump digital_output_4 digital_output_5"),
    1281: bits("steam_consent_input steam_reduction_input_2 max_level_input steam_reduction_input_3 "
               "keypad_drain_input remote_drain_input steam_reduction_input_1"),
    1282: bits("E0 E1 E2 E3 E5 E6 level_alarm EE E8 E9"),
    1536: bits("standby drain_forcing reset_hour_meter essence start_extraction_fans"),
}

UMIDMS03_REV12 = Manual(
    "umidms03", ("UMIDMS03", "013"), HUMIDIFIER_READINGS, HUMIDIFIER_PARAMETERS + rows(793, *HUMIDIFIER_WIRING),
    HUMIDIFIER_BITS,
)

# The example in this manual spells revision 013 too: only asking tells the maps apart.
UMIDMS03_REV18 = Manual(
    "umidms03", ("UMIDMS03", "013"), HUMIDIFIER_READINGS + rows(262, ("low_conductivity_production", 47, 47, "%")),
    HUMIDIFIER_PARAMETERS
    + rows(793, ("t6", -1, -1, "min", -1, 60), *HUMIDIFIER_WIRING, ("BEE", 1, True), ("CL1", 51, 51, "min", 0, 60),
           ("CL2", 52, 52, "%", 10, 100), ("S11", 0, False), ("S12", 44, 44, "s", 0, 50)),
    HUMIDIFIER_BITS,
)
# fmt: on

ALL = {"ecp202": ECP202, "nano4ck": NANO_4CK, "twm3": TWM3, "rev12": UMIDMS03_REV12, "rev18": UMIDMS03_REV18}
