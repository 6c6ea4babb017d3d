BEGIN TRANSACTION;
CREATE TABLE devices (
	device TEXT NOT NULL,
	PRIMARY KEY (device)
)
 WITHOUT ROWID

;
INSERT INTO "devices" VALUES('Zoë''s phone');
CREATE TABLE episodes (
	device TEXT NOT NULL,
	"end" DOUBLE NOT NULL,
	start DOUBLE NOT NULL,
	seq BIGINT NOT NULL,
	decided_at DOUBLE NOT NULL,
	activity TEXT NOT NULL,
	confidence DOUBLE NOT NULL,
	features JSON NOT NULL,
	model TEXT NOT NULL,
	residual DOUBLE NOT NULL,
	cause TEXT NOT NULL,
	steps BIGINT NOT NULL,
	enmo_mg DOUBLE NOT NULL,
	unworn_s DOUBLE NOT NULL,
	labelled_by TEXT NOT NULL,
	written_ms BIGINT NOT NULL,
	PRIMARY KEY (device, "end", start, seq)
)
 WITHOUT ROWID

;
INSERT INTO "episodes" VALUES('Zoë''s phone',1799971320.0,1799971140.0,0,1799971323.0,'walking',0.9,'["cadence"]','motion',1.0,'change',360,150.0,0.0,'everyday@0123456789ab',5);
INSERT INTO "episodes" VALUES('Zoë''s phone',1799972320.0,1799971320.0,1,1799972323.0,'still',0.9,'["cadence"]','motion',1.0,'change',0,0.0,500.0,'',5);
CREATE TABLE forgotten (
	device TEXT NOT NULL,
	written_ms BIGINT NOT NULL,
	PRIMARY KEY (device)
)
 WITHOUT ROWID

;
INSERT INTO "forgotten" VALUES('forgotten',5);
CREATE TABLE health (
	device TEXT NOT NULL,
	bucket BIGINT NOT NULL,
	seq BIGINT NOT NULL,
	decided_at DOUBLE NOT NULL,
	heard_at DOUBLE NOT NULL,
	rate_hz DOUBLE,
	coverage DOUBLE NOT NULL,
	clock_offset_s DOUBLE,
	notices JSON NOT NULL,
	unworn_s DOUBLE NOT NULL,
	first_heard_at DOUBLE,
	covered_s_by_hour JSON NOT NULL,
	written_ms BIGINT NOT NULL,
	PRIMARY KEY (device, bucket)
)
 WITHOUT ROWID

;
INSERT INTO "health" VALUES('Zoë''s phone',1800000000,0,1800000060.0,1800000060.3,49.6,0.82,-0.3,'[]',7200.0,NULL,'[]',5);
CREATE TABLE history_version (
	version_num VARCHAR(32) NOT NULL,
	CONSTRAINT history_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "history_version" VALUES('1');
CREATE TABLE notices (
	device TEXT NOT NULL,
	code TEXT NOT NULL,
	seq BIGINT NOT NULL,
	at DOUBLE NOT NULL,
	text TEXT NOT NULL,
	active BOOLEAN NOT NULL,
	written_ms BIGINT NOT NULL,
	PRIMARY KEY (device, code, seq, at)
)
 WITHOUT ROWID

;
INSERT INTO "notices" VALUES('Zoë''s phone','unit_m_s2',0,1800000005.0,'acceleration looks like m/s², not g: divide x, y and z by 9.80665',1,5);
CREATE TABLE progress (
	topic TEXT NOT NULL,
	partition BIGINT NOT NULL,
	written_ms BIGINT NOT NULL,
	PRIMARY KEY (topic, partition)
)
 WITHOUT ROWID

;
INSERT INTO "progress" VALUES('actistream.episodes',3,5);
CREATE TABLE routines (
	device TEXT NOT NULL,
	"end" DOUBLE NOT NULL,
	start DOUBLE NOT NULL,
	seq BIGINT NOT NULL,
	decided_at DOUBLE NOT NULL,
	name TEXT,
	confidence DOUBLE,
	mix JSON NOT NULL,
	labelled_by TEXT NOT NULL,
	written_ms BIGINT NOT NULL,
	PRIMARY KEY (device, "end", start, seq)
)
 WITHOUT ROWID

;
INSERT INTO "routines" VALUES('Zoë''s phone',1800001800.0,1800000000.0,0,1800002400.0,'cooking',0.8,'{"still": 0.7, "walking": 0.3}','',5);
CREATE TABLE totals (
	device TEXT NOT NULL,
	start BIGINT NOT NULL,
	activity TEXT NOT NULL,
	seconds DOUBLE NOT NULL,
	steps BIGINT NOT NULL,
	bouts BIGINT NOT NULL,
	peak_cadence BIGINT NOT NULL,
	unworn_s DOUBLE NOT NULL,
	enmo_mg_s DOUBLE NOT NULL,
	PRIMARY KEY (device, start, activity)
)
 WITHOUT ROWID

;
INSERT INTO "totals" VALUES('Zoë''s phone',1799970300,'walking',60.0,120,1,120,0.0,9000.0);
INSERT INTO "totals" VALUES('Zoë''s phone',1799971200,'still',780.0,0,0,0,390.0,0.0);
INSERT INTO "totals" VALUES('Zoë''s phone',1799971200,'walking',120.0,240,0,120,0.0,18000.0);
INSERT INTO "totals" VALUES('Zoë''s phone',1799972100,'still',220.0,0,0,0,110.0,0.0);
CREATE TABLE totals_3h (
	device TEXT NOT NULL,
	start BIGINT NOT NULL,
	activity TEXT NOT NULL,
	seconds DOUBLE NOT NULL,
	steps BIGINT NOT NULL,
	bouts BIGINT NOT NULL,
	peak_cadence BIGINT NOT NULL,
	unworn_s DOUBLE NOT NULL,
	enmo_mg_s DOUBLE NOT NULL,
	PRIMARY KEY (device, start, activity)
)
 WITHOUT ROWID

;
INSERT INTO "totals_3h" VALUES('Zoë''s phone',1799960400,'walking',60.0,120,1,120,0.0,9000.0);
INSERT INTO "totals_3h" VALUES('Zoë''s phone',1799971200,'still',1000.0,0,0,0,500.0,0.0);
INSERT INTO "totals_3h" VALUES('Zoë''s phone',1799971200,'walking',120.0,240,0,120,0.0,18000.0);
COMMIT;
