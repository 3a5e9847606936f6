-- A version 2 journal: two seconds of record, then an alarm and readings under a clock that was 30 minutes behind.
PRAGMA user_version = 2;
PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE events (
    id        INTEGER PRIMARY KEY,
    time      INTEGER NOT NULL,  -- milliseconds since 1970, UTC
    device    TEXT NOT NULL,
    payload   TEXT NOT NULL,     -- as published
    delivered INTEGER NOT NULL DEFAULT 0
, era INTEGER NOT NULL DEFAULT 0);
INSERT INTO events VALUES(1797747525219000,1797749325170,'freezer','{"id":1797747525219000,"time":"2026-12-20T06:18:45.219Z","device":"freezer","label":"freezer","type":"alarm_raised","text":"High temperature (EH)","key":"high_temperature","code":"EH","severity":"critical","clock_wrong":true}',1,4286624);
CREATE TABLE memories (
    device TEXT PRIMARY KEY,
    memory TEXT NOT NULL         -- JSON: the standing alarms and the settings last seen
);
INSERT INTO memories VALUES('freezer','{"model":"ecp202","offline":false,"alarms":[{"key":"high_temperature","code":"EH","text":"High temperature","severity":"critical","peak":2.0,"since":1797747525219,"era":4286624}],"settings":{"alarm_delay":120,"auxiliary_relay_1_function":-6,"auxiliary_relay_2_function":4,"auxiliary_relay_temperature":-13,"buzzer":true,"compressor_restart_delay":7,"defrost_at_power_on":false,"defrost_display":"def","defrost_end_temperature":-7,"defrost_interval":6,"defrost_max_duration":25,"defrost_type":"hot_gas","differential":2.3,"digital_input_1_function":-8,"digital_input_2_function":3,"door_compressor_restart_time":33,"door_compressor_safety_time":4,"dripping_duration":2,"evaporator_probe_excluded":false,"fan_delay_after_defrost":3,"fan_mode":"with_compressor","fan_stop_differential":5,"fan_stop_temperature":-9,"fans_stop_in_defrost":true,"high_alarm_limit":-11,"low_alarm_limit":-26,"mode":"cool","night_setpoint_offset":-3.5,"probe_fault_compressor_off_time":16,"probe_fault_compressor_on_time":15,"recirculation_duration":18,"recirculation_interval":17,"room_temperature_calibration":-1.2,"setpoint":-18.5,"setpoint_max":12,"setpoint_min":-30,"smart_defrost":true,"smart_defrost_setpoint":-14},"commanded":{}}');
CREATE TABLE series (
    id       INTEGER PRIMARY KEY,
    device   TEXT NOT NULL,
    key      TEXT NOT NULL,
    unit     TEXT NOT NULL,
    name     TEXT NOT NULL,
    everyday INTEGER NOT NULL,
    UNIQUE (device, key, unit)
);
INSERT INTO series VALUES(1,'freezer','evaporator_temperature','°C','Evaporator temperature',0);
INSERT INTO series VALUES(2,'freezer','room_temperature','°C','Room temperature',1);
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
    seconds_outside INTEGER NOT NULL, era INTEGER NOT NULL DEFAULT 0, unfinished INTEGER NOT NULL DEFAULT 0,
    PRIMARY KEY (start, series)
) WITHOUT ROWID;
INSERT INTO readings VALUES(1797749323,1,1,4,-1600,-1600,-1600,NULL,NULL,0,0,0);
INSERT INTO readings VALUES(1797749323,2,1,4,-18400,-18400,-18400,-26000,-11000,0,0,0);
INSERT INTO readings VALUES(1797749324,1,1,10,-1600,-1600,-1600,NULL,NULL,0,0,0);
INSERT INTO readings VALUES(1797749324,2,1,10,-18400,-18400,-18400,-26000,-11000,0,0,0);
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
);
INSERT INTO undated_readings VALUES(1797747525,1,1,8,-1600,-1600,-1600,NULL,NULL,0,4286624,0,1797749325);
INSERT INTO undated_readings VALUES(1797747525,2,1,8,2000,2000,2000,-26000,-11000,1,4286624,0,1797749325);
INSERT INTO undated_readings VALUES(1797747526,1,1,7,-1600,-1600,-1600,NULL,NULL,0,4286624,1,1797749325);
INSERT INTO undated_readings VALUES(1797747526,2,1,7,2000,2000,2000,-26000,-11000,1,4286624,1,1797749325);
CREATE TABLE calendar (
    id    INTEGER PRIMARY KEY CHECK (id = 1),
    state TEXT NOT NULL                -- JSON: the record's end, and the eras that may yet be put right
);
INSERT INTO calendar VALUES(1,'{"boot":"00000000-0000-4000-8000-000000000001","uptime":4288231,"record_end":1797749325170,"trusted_offset":1797745038578,"eras":[{"id":4286624,"offset":1797743238578,"began":4286623,"not_before":1797749325170,"began_wrong":true}]}');
CREATE INDEX undelivered_events ON events (id) WHERE delivered = 0;
COMMIT;
