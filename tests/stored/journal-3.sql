-- A version 3 journal: a few seconds of record under a limit of the site's, an acknowledged alarm and a note.
PRAGMA user_version = 3;
BEGIN TRANSACTION;
CREATE TABLE calendar (
    id    INTEGER PRIMARY KEY CHECK (id = 1),
    state TEXT NOT NULL                -- JSON: the record's end, and the eras that may yet be put right
);
INSERT INTO "calendar" VALUES(1,'{"boot":"c827634a-f6bb-411f-949f-cb573f5f5d93","uptime":2652463,"record_end":1797823357573,"trusted_offset":1797820705109,"eras":[]}');
CREATE TABLE events (
    id        INTEGER PRIMARY KEY,
    time      INTEGER NOT NULL,  -- milliseconds since 1970, UTC
    device    TEXT NOT NULL,
    payload   TEXT NOT NULL,     -- as published
    delivered INTEGER NOT NULL DEFAULT 0
, era INTEGER NOT NULL DEFAULT 0);
INSERT INTO "events" VALUES(1797823354693000,1797823354693,'freezer','{"id":1797823354693000,"time":"2026-12-21T03:22:34.693Z","device":"freezer","label":"freezer","type":"alarm_raised","text":"High temperature (EH)","key":"high_temperature","code":"EH","severity":"critical"}',1,0);
INSERT INTO "events" VALUES(1797823355119000,1797823355119,'freezer','{"id":1797823355119000,"time":"2026-12-21T03:22:35.119Z","device":"freezer","label":"freezer","type":"alarm_acknowledged","text":"High temperature (EH) acknowledged","key":"high_temperature","code":"EH","severity":"critical","since":"2026-12-21T03:22:34.693Z","by":"Night shift","note":"Door was ajar"}',1,0);
INSERT INTO "events" VALUES(1797823355130000,1797823355130,'freezer','{"id":1797823355130000,"time":"2026-12-21T03:22:35.130Z","device":"freezer","label":"freezer","type":"note","text":"Goods moved","by":null,"note":"Goods moved"}',1,0);
CREATE TABLE memories (
    device TEXT PRIMARY KEY,
    memory TEXT NOT NULL         -- JSON: the standing alarms and the settings last seen
);
INSERT INTO "memories" VALUES('freezer','{"model":"ecp202","offline":false,"alarms":[{"key":"high_temperature","code":"EH","text":"High temperature","severity":"critical","peak":-17.2,"acknowledged":{"time":"2026-12-21T03:22:35.119Z","by":"Night shift","note":"Door was ajar"},"since":1797823354693,"era":0}],"settings":{"alarm_delay":10,"auxiliary_relay_1_function":0,"auxiliary_relay_2_function":0,"auxiliary_relay_temperature":0,"buzzer":true,"compressor_restart_delay":0,"defrost_at_power_on":false,"defrost_display":"current_temperature","defrost_end_temperature":15,"defrost_interval":4,"defrost_max_duration":25,"defrost_type":"heater","differential":2.0,"digital_input_1_function":2,"digital_input_2_function":1,"door_compressor_restart_time":0,"door_compressor_safety_time":0,"dripping_duration":2,"evaporator_probe_excluded":false,"fan_delay_after_defrost":0,"fan_mode":"with_compressor","fan_stop_differential":2,"fan_stop_temperature":99,"fans_stop_in_defrost":true,"high_alarm_limit":-12,"low_alarm_limit":-25,"mode":"cool","night_setpoint_offset":0.0,"probe_fault_compressor_off_time":5,"probe_fault_compressor_on_time":0,"recirculation_duration":0,"recirculation_interval":0,"room_temperature_calibration":0.0,"setpoint":-18.0,"setpoint_max":10,"setpoint_min":-30,"smart_defrost":false,"smart_defrost_setpoint":0},"commanded":{},"label":"freezer","cleared":{"alarms":[]},"limits":{"room_temperature_above_limit":30.0},"timers":[],"standby":false,"log":{"entry":null,"count":0,"awaited":{"high_temperature":1},"last_raised":{"high_temperature":1797823354693}}}');
CREATE TABLE readings (
    start           INTEGER NOT NULL,  -- seconds since 1970, UTC
    series          INTEGER NOT NULL REFERENCES series,
    seconds         INTEGER NOT NULL,
    samples         INTEGER NOT NULL,
    min             INTEGER NOT NULL,  -- this and the next four are thousandths of the unit
    mean            INTEGER NOT NULL,
    max             INTEGER NOT NULL,
    low_limit       INTEGER,
    high_limit      INTEGER,
    seconds_outside INTEGER NOT NULL, era INTEGER NOT NULL DEFAULT 0, unfinished INTEGER NOT NULL DEFAULT 0, site_limits INTEGER NOT NULL DEFAULT 0, seconds_defrost INTEGER, seconds_standby INTEGER, seconds_door_open INTEGER,
    PRIMARY KEY (start, series)
) WITHOUT ROWID;
INSERT INTO "readings" VALUES(1797823354,1,1,7,-24500,-24500,-24500,NULL,NULL,0,0,0,0,0,0,0);
INSERT INTO "readings" VALUES(1797823354,2,1,7,-17200,-17200,-17200,-25000,30000,0,0,0,2,0,0,0);
INSERT INTO "readings" VALUES(1797823355,1,1,10,-24500,-24500,-24500,NULL,NULL,0,0,0,0,0,0,0);
INSERT INTO "readings" VALUES(1797823355,2,1,10,-17200,-17200,-17200,-25000,30000,0,0,0,2,0,0,0);
INSERT INTO "readings" VALUES(1797823356,1,1,10,-24500,-24500,-24500,NULL,NULL,0,0,0,0,0,0,0);
INSERT INTO "readings" VALUES(1797823356,2,1,10,-17200,-17200,-17200,-25000,30000,0,0,0,2,0,0,0);
INSERT INTO "readings" VALUES(1797823357,1,1,3,-24500,-24500,-24500,NULL,NULL,0,0,1,0,0,0,0);
INSERT INTO "readings" VALUES(1797823357,2,1,3,-17200,-17200,-17200,-25000,30000,0,0,1,2,0,0,0);
CREATE TABLE series (
    id       INTEGER PRIMARY KEY,
    device   TEXT NOT NULL,
    key      TEXT NOT NULL,
    unit     TEXT NOT NULL,
    name     TEXT NOT NULL,
    everyday INTEGER NOT NULL,
    UNIQUE (device, key, unit)
);
INSERT INTO "series" VALUES(1,'freezer','evaporator_temperature','°C','Evaporator temperature',0);
INSERT INTO "series" VALUES(2,'freezer','room_temperature','°C','Room temperature',1);
CREATE TABLE undated_readings (
    start           INTEGER NOT NULL,  -- by that clock
    series          INTEGER NOT NULL REFERENCES series,
    seconds         INTEGER NOT NULL,
    samples         INTEGER NOT NULL,
    min             INTEGER NOT NULL,
    mean            INTEGER NOT NULL,
    max             INTEGER NOT NULL,
    low_limit       INTEGER,
    high_limit      INTEGER,
    seconds_outside INTEGER NOT NULL,
    era             INTEGER NOT NULL,
    unfinished      INTEGER NOT NULL,
    not_before      INTEGER NOT NULL   -- the record's end when they were taken
, site_limits INTEGER NOT NULL DEFAULT 0, seconds_defrost INTEGER, seconds_standby INTEGER, seconds_door_open INTEGER);
CREATE INDEX undelivered_events ON events (id) WHERE delivered = 0;
COMMIT;
