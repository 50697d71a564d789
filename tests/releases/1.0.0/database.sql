BEGIN TRANSACTION;
CREATE TABLE abbreviations (
	id INTEGER NOT NULL, 
	short TEXT NOT NULL, 
	"full" TEXT NOT NULL, 
	CONSTRAINT pk_abbreviations PRIMARY KEY (id)
);
INSERT INTO "abbreviations" VALUES(1,'UBND','Ủy ban nhân dân');
INSERT INTO "abbreviations" VALUES(2,'HĐND','Hội đồng nhân dân');
INSERT INTO "abbreviations" VALUES(3,'UBHC','Ủy ban hành chính');
INSERT INTO "abbreviations" VALUES(4,'UBKCHC','Ủy ban kháng chiến hành chính');
INSERT INTO "abbreviations" VALUES(5,'UBTVQH','Ủy ban Thường vụ Quốc hội');
INSERT INTO "abbreviations" VALUES(6,'MTTQ','Mặt trận Tổ quốc');
INSERT INTO "abbreviations" VALUES(7,'HĐBT','Hội đồng Bộ trưởng');
INSERT INTO "abbreviations" VALUES(8,'HĐCP','Hội đồng Chính phủ');
INSERT INTO "abbreviations" VALUES(9,'TAND','Tòa án nhân dân');
INSERT INTO "abbreviations" VALUES(10,'VKSND','Viện kiểm sát nhân dân');
INSERT INTO "abbreviations" VALUES(11,'BHXH','Bảo hiểm xã hội');
INSERT INTO "abbreviations" VALUES(12,'BHYT','Bảo hiểm y tế');
INSERT INTO "abbreviations" VALUES(13,'HTX','Hợp tác xã');
INSERT INTO "abbreviations" VALUES(14,'XHCN','Xã hội chủ nghĩa');
INSERT INTO "abbreviations" VALUES(15,'VNDCCH','Việt Nam Dân chủ Cộng hòa');
INSERT INTO "abbreviations" VALUES(16,'QSDĐ','Quyền sử dụng đất');
INSERT INTO "abbreviations" VALUES(17,'GPMB','Giải phóng mặt bằng');
INSERT INTO "abbreviations" VALUES(18,'NSNN','Ngân sách nhà nước');
INSERT INTO "abbreviations" VALUES(19,'TNXP','Thanh niên xung phong');
INSERT INTO "abbreviations" VALUES(20,'THPT','Trung học phổ thông');
INSERT INTO "abbreviations" VALUES(21,'THCS','Trung học cơ sở');
INSERT INTO "abbreviations" VALUES(22,'TNHH','Trách nhiệm hữu hạn');
INSERT INTO "abbreviations" VALUES(23,'PCCC','Phòng cháy chữa cháy');
INSERT INTO "abbreviations" VALUES(24,'TP','Thành phố');
INSERT INTO "abbreviations" VALUES(25,'HCM','Hồ Chí Minh');
INSERT INTO "abbreviations" VALUES(26,'TW','Trung ương');
INSERT INTO "abbreviations" VALUES(27,'QĐ','Quyết định');
INSERT INTO "abbreviations" VALUES(28,'NĐ','Nghị định');
INSERT INTO "abbreviations" VALUES(29,'NQ','Nghị quyết');
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0002');
CREATE TABLE audit_entries (
	id INTEGER NOT NULL, 
	at DATETIME NOT NULL, 
	kind TEXT NOT NULL, 
	actor_id INTEGER, 
	subject TEXT NOT NULL, 
	detail TEXT NOT NULL, 
	record_id INTEGER, 
	digest TEXT NOT NULL, 
	CONSTRAINT pk_audit_entries PRIMARY KEY (id)
);
INSERT INTO "audit_entries" VALUES(1,'2026-12-18 02:00:00.000000','intake.run',NULL,'1','1 read, 0 unchanged',NULL,'c0a177959dc63bb09003ea894500abbc37ffb4eb87a424822676c46ecb5f7f8c');
INSERT INTO "audit_entries" VALUES(2,'2026-12-18 02:00:00.000000','request.sent',1,'YC-2026-000001','certified',NULL,'ac05e89da14f3562d0f45d39ce5f6ad1e7c96847fecf9b5ab203d95725ee5734');
INSERT INTO "audit_entries" VALUES(3,'2026-12-18 02:00:00.000000','decision.approved',2,'YC-2026-000001','',3,'fb4f92dec6d9f4a78d768afd076f1e73f983d8d227102332b0f1e54d10536839');
INSERT INTO "audit_entries" VALUES(4,'2026-12-18 02:00:00.000000','payment.settled',4,'PD4165682344','21000 đ, counter, confirmed PD4165682344',NULL,'a17d94ac807e42eadd43fad7764bfb8ffa1482302b48841f8033dfd165fb41dd');
INSERT INTO "audit_entries" VALUES(5,'2026-12-18 02:00:00.000000','issued.certified',NULL,'YC-2026-000001','copy 05TGN',3,'e5c4989587dc65dcf1045fe909f0a616291713ff2cbafd241e8c173fcf466c98');
INSERT INTO "audit_entries" VALUES(6,'2026-12-18 02:00:00.000000','request.sent',1,'YC-2026-000002','view',NULL,'f52f12ab379e246a3b3b91f3d21f03098fc833d619c641aa32f90b20ff09d427');
INSERT INTO "audit_entries" VALUES(7,'2026-12-18 02:00:00.000000','decision.approved',2,'YC-2026-000002','',3,'21e9b1c404971ccd11b9634e20ff94b06456551e6346546ebebc520a52e72041');
INSERT INTO "audit_entries" VALUES(8,'2026-12-18 02:00:00.000000','payment.settled',4,'PD8269003848','6000 đ, counter, confirmed PD8269003848',NULL,'f497513a133f4b6b535e71dbddadde340d9e2af9b05eed1457eb97fb2ed3a81f');
INSERT INTO "audit_entries" VALUES(9,'2026-12-18 02:00:00.000000','issued.view',NULL,'YC-2026-000002','copy Z9MTW',3,'55e3319ee6bb34a09985f8947ac0153c6cf3e32c33bb90bdfdb8ac39cbb5139c');
INSERT INTO "audit_entries" VALUES(10,'2026-12-18 02:00:00.000000','request.sent',1,'YC-2026-000003','dip',NULL,'273a0f3c13c0c41d7505bd227a7619b968f2eff1b08d4242fdcd4c5950e415d2');
INSERT INTO "audit_entries" VALUES(11,'2026-12-18 02:00:00.000000','decision.approved',2,'YC-2026-000003','',4,'7b02290ff992e727b7481617a9625de12880381af72f0941c4efeb0d020fe09f');
INSERT INTO "audit_entries" VALUES(12,'2026-12-18 02:00:00.000000','request.sent',1,'YC-2026-000004','plain',NULL,'de88e5883e2c870f161dd6b4105a35233eaaa2fa7ed69c99b70b7aa7f1e57378');
INSERT INTO "audit_entries" VALUES(13,'2026-12-18 02:00:00.000000','decision.refused',2,'YC-2026-000004','',4,'5dbed96f22e67231d6b6d41115b1f34ca655cf4b50f53aaf1c9a8ed5b497795e');
INSERT INTO "audit_entries" VALUES(14,'2026-12-18 02:00:00.000000','request.sent',1,'YC-2026-000005','plain',NULL,'794df87a49ac0072a295ef63f80dad21a79199daec15462ceda08332de9f4dc9');
INSERT INTO "audit_entries" VALUES(15,'2026-12-18 02:00:00.000000','request.sent',1,'YC-2026-000006','synthesis',NULL,'0efde8c76f86e88bd0edb8afdc1ac9bf1bec4d3668a25cdf5a57f8f61f8136ca');
INSERT INTO "audit_entries" VALUES(16,'2026-12-18 02:00:00.000000','decision.approved',2,'YC-2026-000006','',NULL,'656052081892885ce9848d208d7cf577c35caed700312382e93b9c5263f884d7');
INSERT INTO "audit_entries" VALUES(17,'2026-12-18 02:00:00.000000','payment.settled',4,'PD3417028616','100000 đ, counter, confirmed PD3417028616',NULL,'cca08552c9e438f607e242f6ffe3443d56f63df5b4f95590cb8df80266345e14');
CREATE TABLE basket_items (
	owner TEXT NOT NULL, 
	record_id INTEGER NOT NULL, 
	added_at DATETIME NOT NULL, 
	CONSTRAINT pk_basket_items PRIMARY KEY (owner, record_id), 
	CONSTRAINT fk_basket_items_record_id FOREIGN KEY(record_id) REFERENCES records (id)
);
CREATE TABLE calendar_days (
	day DATE NOT NULL, 
	is_working BOOLEAN NOT NULL, 
	note TEXT NOT NULL, 
	CONSTRAINT pk_calendar_days PRIMARY KEY (day)
);
CREATE TABLE copies (
	id INTEGER NOT NULL, 
	code TEXT NOT NULL, 
	kind VARCHAR(32) NOT NULL, 
	request_id INTEGER, 
	recipient TEXT NOT NULL, 
	id_number_encrypted TEXT NOT NULL, 
	purpose TEXT NOT NULL, 
	issued_at DATETIME NOT NULL, 
	valid_until DATE, 
	last_day DATE NOT NULL, 
	deleted_at DATETIME, 
	signer_name TEXT NOT NULL, 
	test_signer BOOLEAN NOT NULL, 
	revoked_at DATETIME, 
	revoked_reason TEXT NOT NULL, 
	CONSTRAINT pk_copies PRIMARY KEY (id), 
	CONSTRAINT fk_copies_request_id FOREIGN KEY(request_id) REFERENCES requests (id), 
	CONSTRAINT uq_copies_code UNIQUE (code)
);
INSERT INTO "copies" VALUES(1,'05TGN-08FBG-P0SV2-APRB8','certified',1,'Độc Giả Mẫu','gAAAAABrJJOgMba5tqUBAvcKn3Pd_FLfhMcYuHWr7ujFxcWEIDbvLZagQ-7spxAaVCUgHVGfQ9qW01vnvA1_ZI9X_hsVl6XzjA==','Làm hồ sơ','2026-12-18 02:00:00.000000',NULL,'2027-01-02',NULL,'Lưu trữ lịch sử tỉnh Mẫu (THỬ NGHIỆM)',1,NULL,'');
INSERT INTO "copies" VALUES(2,'Z9MTW-KFZ31-CPH6H-4NM6D','view',2,'Độc Giả Mẫu','gAAAAABrJJOgzX9jYOMG4olODy_iEvu6nNJkeKiH9137w-P07qn60NceKs7L3Rz5sWOWQ6mqDyMPQ-2VN71CpeFLDD4uYzz5DA==','Làm hồ sơ','2026-12-18 02:00:00.000000',NULL,'2027-01-02',NULL,'',0,NULL,'');
CREATE TABLE copy_files (
	id INTEGER NOT NULL, 
	copy_id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	media_type TEXT NOT NULL, 
	size BIGINT NOT NULL, 
	sha256 TEXT NOT NULL, 
	pages INTEGER NOT NULL, 
	CONSTRAINT pk_copy_files PRIMARY KEY (id), 
	CONSTRAINT fk_copy_files_copy_id FOREIGN KEY(copy_id) REFERENCES copies (id)
);
INSERT INTO "copy_files" VALUES(1,1,'P1.2020.01.0000001.png','image/png',7978,'1197d713175bbc7217fb84f35dbe37b2b56721d65f889fc47466e9e0bf74e3c0',0);
INSERT INTO "copy_files" VALUES(2,1,'P1.2020.01.0000001.png.p7s','application/pkcs7-signature',2041,'d8a2656c22a6fd53dd9b0a6a5a3d5ef2cf297485e872045f65a732ac5fd82615',0);
INSERT INTO "copy_files" VALUES(3,2,'view.png','image/png',663,'513b2268f1132f68f230d819ce2dee0d207ae16b08535ee851281067f75f49a3',1);
CREATE TABLE copy_sources (
	id INTEGER NOT NULL, 
	copy_id INTEGER NOT NULL, 
	item_id INTEGER, 
	record_id INTEGER, 
	approved_as VARCHAR(32) NOT NULL, 
	sha256 TEXT NOT NULL, 
	position INTEGER NOT NULL, 
	pages TEXT NOT NULL, 
	CONSTRAINT pk_copy_sources PRIMARY KEY (id), 
	CONSTRAINT fk_copy_sources_copy_id FOREIGN KEY(copy_id) REFERENCES copies (id), 
	CONSTRAINT fk_copy_sources_item_id FOREIGN KEY(item_id) REFERENCES items (id), 
	CONSTRAINT fk_copy_sources_record_id FOREIGN KEY(record_id) REFERENCES records (id)
);
INSERT INTO "copy_sources" VALUES(1,1,1,3,'open','513b2268f1132f68f230d819ce2dee0d207ae16b08535ee851281067f75f49a3',0,'');
INSERT INTO "copy_sources" VALUES(2,2,2,3,'open','513b2268f1132f68f230d819ce2dee0d207ae16b08535ee851281067f75f49a3',0,'');
CREATE TABLE disposal_entries (
	record_id INTEGER NOT NULL, 
	reason VARCHAR(32) NOT NULL, 
	original_id INTEGER, 
	listed_at DATETIME NOT NULL, 
	kept BOOLEAN NOT NULL, 
	CONSTRAINT pk_disposal_entries PRIMARY KEY (record_id), 
	CONSTRAINT fk_disposal_entries_record_id FOREIGN KEY(record_id) REFERENCES records (id), 
	CONSTRAINT fk_disposal_entries_original_id FOREIGN KEY(original_id) REFERENCES records (id)
);
CREATE TABLE drafts (
	user_id INTEGER NOT NULL, 
	answers JSON NOT NULL, 
	CONSTRAINT pk_drafts PRIMARY KEY (user_id), 
	CONSTRAINT fk_drafts_user_id FOREIGN KEY(user_id) REFERENCES users (id)
);
CREATE TABLE empty_searches (
	day DATE NOT NULL, 
	text TEXT NOT NULL, 
	count INTEGER NOT NULL, 
	CONSTRAINT pk_empty_searches PRIMARY KEY (day, text)
);
CREATE TABLE events (
	id INTEGER NOT NULL, 
	request_id INTEGER NOT NULL, 
	at DATETIME NOT NULL, 
	message TEXT NOT NULL, 
	text TEXT NOT NULL, 
	CONSTRAINT pk_events PRIMARY KEY (id), 
	CONSTRAINT fk_events_request_id FOREIGN KEY(request_id) REFERENCES requests (id)
);
INSERT INTO "events" VALUES(1,1,'2026-12-18 02:00:00.000000','{"template": "The archive has received it.", "values": {}}','');
INSERT INTO "events" VALUES(2,1,'2026-12-18 02:00:00.000000','{"template": "%(count)s item(s) approved, until the end of %(day)s.", "values": {"count": 1, "day": "02/01/2027"}}','');
INSERT INTO "events" VALUES(3,1,'2026-12-18 02:00:00.000000','{"template": "Please pay %(amount)s by %(day)s.", "values": {"amount": "21.000\u00a0\u0111", "day": "25/12/2026"}}','');
INSERT INTO "events" VALUES(4,1,'2026-12-18 02:00:00.000000','{"template": "Your payment is confirmed.", "values": {}}','');
INSERT INTO "events" VALUES(5,1,'2026-12-18 02:00:00.000000','{"template": "It is ready. You can open it until the end of %(day)s.", "values": {"day": "02/01/2027"}}','');
INSERT INTO "events" VALUES(6,2,'2026-12-18 02:00:00.000000','{"template": "The archive has received it.", "values": {}}','');
INSERT INTO "events" VALUES(7,2,'2026-12-18 02:00:00.000000','{"template": "%(count)s item(s) approved, until the end of %(day)s.", "values": {"count": 1, "day": "02/01/2027"}}','');
INSERT INTO "events" VALUES(8,2,'2026-12-18 02:00:00.000000','{"template": "Please pay %(amount)s by %(day)s.", "values": {"amount": "6.000\u00a0\u0111", "day": "25/12/2026"}}','');
INSERT INTO "events" VALUES(9,2,'2026-12-18 02:00:00.000000','{"template": "Your payment is confirmed.", "values": {}}','');
INSERT INTO "events" VALUES(10,2,'2026-12-18 02:00:00.000000','{"template": "It is ready. You can open it until the end of %(day)s.", "values": {"day": "02/01/2027"}}','');
INSERT INTO "events" VALUES(11,3,'2026-12-18 02:00:00.000000','{"template": "The archive has received it.", "values": {}}','');
INSERT INTO "events" VALUES(12,3,'2026-12-18 02:00:00.000000','{"template": "%(count)s item(s) approved, until the end of %(day)s.", "values": {"count": 1, "day": "02/01/2027"}}','');
INSERT INTO "events" VALUES(13,3,'2026-12-18 02:00:00.000000','{"template": "Please pay %(amount)s by %(day)s.", "values": {"amount": "21.000\u00a0\u0111", "day": "25/12/2026"}}','');
INSERT INTO "events" VALUES(14,4,'2026-12-18 02:00:00.000000','{"template": "The archive has received it.", "values": {}}','');
INSERT INTO "events" VALUES(15,4,'2026-12-18 02:00:00.000000','{"template": "%(count)s item(s) refused. The request''s page gives the reason.", "values": {"count": 1}}','');
INSERT INTO "events" VALUES(16,5,'2026-12-18 02:00:00.000000','{"template": "The archive has received it.", "values": {}}','');
INSERT INTO "events" VALUES(17,6,'2026-12-18 02:00:00.000000','{"template": "The archive has received it.", "values": {}}','');
INSERT INTO "events" VALUES(18,6,'2026-12-18 02:00:00.000000','{"template": "%(count)s item(s) approved, until the end of %(day)s.", "values": {"count": 1, "day": "02/01/2027"}}','');
INSERT INTO "events" VALUES(19,6,'2026-12-18 02:00:00.000000','{"template": "Please pay %(amount)s by %(day)s.", "values": {"amount": "100.000\u00a0\u0111", "day": "25/12/2026"}}','');
INSERT INTO "events" VALUES(20,6,'2026-12-18 02:00:00.000000','{"template": "Your payment is confirmed.", "values": {}}','');
CREATE TABLE facts (
	name TEXT NOT NULL, 
	value TEXT NOT NULL, 
	CONSTRAINT pk_facts PRIMARY KEY (name)
);
INSERT INTO "facts" VALUES('audit head','[17, "cca08552c9e438f607e242f6ffe3443d56f63df5b4f95590cb8df80266345e14", "9d882eb498bf3f51f4b8efa92f8f1109b5d7c6fe37fb2c18a1aa0a3ded526a69"]');
INSERT INTO "facts" VALUES('key fingerprint','c013fc738b4e9d5f3cd9be083ed2d60ba127157b6b005103da260b4b9970a78a');
INSERT INTO "facts" VALUES('indexes that have had every change','embedded');
CREATE TABLE files (
	id INTEGER NOT NULL, 
	record_id INTEGER NOT NULL, 
	package_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	member TEXT NOT NULL, 
	media_type TEXT NOT NULL, 
	size BIGINT NOT NULL, 
	sha256 TEXT NOT NULL, 
	pages INTEGER, 
	seconds DOUBLE, 
	barred BOOLEAN NOT NULL, 
	checked_at DATETIME, 
	details JSON NOT NULL, 
	CONSTRAINT pk_files PRIMARY KEY (id), 
	CONSTRAINT fk_files_package_id FOREIGN KEY(package_id) REFERENCES packages (id), 
	CONSTRAINT fk_files_record_id FOREIGN KEY(record_id) REFERENCES records (id)
);
INSERT INTO "files" VALUES(1,3,1,0,'package/representations/rep1/data/cau.png','image/png',663,'513b2268f1132f68f230d819ce2dee0d207ae16b08535ee851281067f75f49a3',1,NULL,0,'2026-12-18 02:00:00.000000','{}');
INSERT INTO "files" VALUES(2,4,1,0,'package/representations/rep1/data/P1.2020.01.002.pdf','application/pdf',1383,'a4ed06f62a2e43b40868a045273a539aba097dcd5216e2e80885ed15a392219a',1,NULL,0,'2026-12-18 02:00:00.000000','{}');
INSERT INTO "files" VALUES(3,5,1,0,'package/representations/rep1/data/P1.2020.01.003.pdf','application/pdf',1383,'0569396a85045558d3f21670bfca2f80efc5f4ca8bd6756eeaf256a35872fb3c',1,NULL,0,'2026-12-18 02:00:00.000000','{}');
CREATE TABLE index_changes (
	id INTEGER NOT NULL, 
	record_id INTEGER NOT NULL, 
	veil BOOLEAN NOT NULL, 
	applied BOOLEAN NOT NULL, 
	CONSTRAINT pk_index_changes PRIMARY KEY (id)
);
INSERT INTO "index_changes" VALUES(1,3,0,0);
CREATE TABLE intake_results (
	id INTEGER NOT NULL, 
	run_id INTEGER NOT NULL, 
	path TEXT NOT NULL, 
	status TEXT NOT NULL, 
	change VARCHAR(32) NOT NULL, 
	documents INTEGER NOT NULL, 
	secret INTEGER NOT NULL, 
	findings JSON NOT NULL, 
	acceptance JSON, 
	checked_at DATETIME, 
	CONSTRAINT pk_intake_results PRIMARY KEY (id), 
	CONSTRAINT fk_intake_results_run_id FOREIGN KEY(run_id) REFERENCES intake_runs (id)
);
INSERT INTO "intake_results" VALUES(1,1,'{root}/packages/P1.2020.01.zip','warnings','added',4,1,'[{"severity": "warning", "code": "secret", "file": null, "message": {"template": "Secret records, counted but not stored: %(count)s.", "values": {"count": 1}}}]',NULL,NULL);
CREATE TABLE intake_runs (
	id INTEGER NOT NULL, 
	started_at DATETIME NOT NULL, 
	finished_at DATETIME, 
	paths JSON NOT NULL, 
	unchanged INTEGER NOT NULL, 
	CONSTRAINT pk_intake_runs PRIMARY KEY (id)
);
INSERT INTO "intake_runs" VALUES(1,'2026-12-18 02:00:00.000000','2026-12-18 02:00:00.000000','["{root}/packages/P1.2020.01.zip"]',0);
CREATE TABLE invoices (
	id INTEGER NOT NULL, 
	code TEXT NOT NULL, 
	request_id INTEGER NOT NULL, 
	category TEXT NOT NULL, 
	lines JSON NOT NULL, 
	total BIGINT NOT NULL, 
	issued_at DATETIME NOT NULL, 
	pay_by DATE NOT NULL, 
	state VARCHAR(32) NOT NULL, 
	CONSTRAINT pk_invoices PRIMARY KEY (id), 
	CONSTRAINT fk_invoices_request_id FOREIGN KEY(request_id) REFERENCES requests (id), 
	CONSTRAINT uq_invoices_code UNIQUE (code)
);
INSERT INTO "invoices" VALUES(1,'PD4165682344',1,'10','[{"charge": "copy_page", "code": "P1.2020.01.0000001", "quantity": 1, "record_ids": [3], "rate": 1000, "multiple": 1, "percent": 100, "amount": 1000}, {"charge": "certification", "code": "P1.2020.01.0000001", "quantity": 1, "record_ids": [3], "rate": 20000, "multiple": 1, "percent": 100, "amount": 20000}]',21000,'2026-12-18 02:00:00.000000','2026-12-25','paid');
INSERT INTO "invoices" VALUES(2,'PD8269003848',2,'10','[{"charge": "read_dossier", "code": "P1.2020.01", "quantity": 1, "record_ids": [3], "rate": 6000, "multiple": 1, "percent": 100, "amount": 6000}]',6000,'2026-12-18 02:00:00.000000','2026-12-25','paid');
INSERT INTO "invoices" VALUES(3,'PD9719946818',3,'10','[{"charge": "copy_page", "code": "P1.2020.01.0000002", "quantity": 1, "record_ids": [4], "rate": 1000, "multiple": 1, "percent": 100, "amount": 1000}, {"charge": "certification", "code": "P1.2020.01.0000002", "quantity": 1, "record_ids": [4], "rate": 20000, "multiple": 1, "percent": 100, "amount": 20000}]',21000,'2026-12-18 02:00:00.000000','2026-12-25','open');
INSERT INTO "invoices" VALUES(4,'PD3417028616',6,'10','[{"charge": "synthesis", "code": "", "quantity": 1, "record_ids": [], "rate": 100000, "multiple": 1, "percent": 100, "amount": 100000}]',100000,'2026-12-18 02:00:00.000000','2026-12-25','paid');
CREATE TABLE items (
	id INTEGER NOT NULL, 
	request_id INTEGER NOT NULL, 
	record_id INTEGER, 
	pages TEXT NOT NULL, 
	counted_pages INTEGER, 
	edition TEXT NOT NULL, 
	state VARCHAR(32) NOT NULL, 
	opinion TEXT NOT NULL, 
	opinion_by_id INTEGER, 
	reason TEXT NOT NULL, 
	decided_by_id INTEGER, 
	decided_at DATETIME, 
	letter TEXT NOT NULL, 
	approved_as VARCHAR(32), 
	last_day DATE, 
	invoice_id INTEGER, 
	reminded BOOLEAN NOT NULL, 
	used BOOLEAN NOT NULL, 
	CONSTRAINT pk_items PRIMARY KEY (id), 
	CONSTRAINT fk_items_decided_by_id FOREIGN KEY(decided_by_id) REFERENCES users (id), 
	CONSTRAINT fk_items_invoice_id FOREIGN KEY(invoice_id) REFERENCES invoices (id), 
	CONSTRAINT fk_items_opinion_by_id FOREIGN KEY(opinion_by_id) REFERENCES users (id), 
	CONSTRAINT fk_items_record_id FOREIGN KEY(record_id) REFERENCES records (id), 
	CONSTRAINT fk_items_request_id FOREIGN KEY(request_id) REFERENCES requests (id), 
	CONSTRAINT uq_items_request_id_record_id UNIQUE (request_id, record_id)
);
INSERT INTO "items" VALUES(1,1,3,'',NULL,'3d1ac4d37479572989c0cd2787353716bfd8518078c5127359200632852bfef7','ready','',NULL,'',2,'2026-12-18 02:00:00.000000','','open','2027-01-02',1,0,0);
INSERT INTO "items" VALUES(2,2,3,'',NULL,'3d1ac4d37479572989c0cd2787353716bfd8518078c5127359200632852bfef7','ready','',NULL,'',2,'2026-12-18 02:00:00.000000','','open','2027-01-02',2,0,0);
INSERT INTO "items" VALUES(3,3,4,'',NULL,'568c1b5a48b201fdc5f9b185e10573c6fa3a1801f9d6cc88d5e2631f361861a6','approved','',NULL,'',2,'2026-12-18 02:00:00.000000','','open','2027-01-02',3,0,0);
INSERT INTO "items" VALUES(4,4,4,'',NULL,'568c1b5a48b201fdc5f9b185e10573c6fa3a1801f9d6cc88d5e2631f361861a6','refused','',NULL,'Ý kiến',2,'2026-12-18 02:00:00.000000','',NULL,NULL,NULL,0,0);
INSERT INTO "items" VALUES(5,5,4,'',NULL,'568c1b5a48b201fdc5f9b185e10573c6fa3a1801f9d6cc88d5e2631f361861a6','submitted','',NULL,'',NULL,NULL,'',NULL,NULL,NULL,0,0);
INSERT INTO "items" VALUES(6,5,5,'',NULL,'79bddb1cecf62573d541ee2ef9fdae0ea92f8255fb8d350de02dd9daf1232d64','submitted','',NULL,'',NULL,NULL,'',NULL,NULL,NULL,0,0);
INSERT INTO "items" VALUES(7,6,NULL,'',NULL,'','paid','',NULL,'',2,'2026-12-18 02:00:00.000000','','open','2027-01-02',4,0,0);
CREATE TABLE jobs (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	kind TEXT NOT NULL, 
	subject TEXT NOT NULL, 
	arguments JSON NOT NULL, 
	state VARCHAR(32) NOT NULL, 
	due_at DATETIME NOT NULL, 
	attempts INTEGER NOT NULL, 
	error TEXT, 
	created_at DATETIME NOT NULL
);
CREATE TABLE link_targets (
	"key" TEXT NOT NULL, 
	record_id INTEGER, 
	CONSTRAINT pk_link_targets PRIMARY KEY ("key"), 
	CONSTRAINT fk_link_targets_record_id FOREIGN KEY(record_id) REFERENCES records (id)
);
INSERT INTO "link_targets" VALUES('7166ecdc407947ab0d551ced9c131a89',3);
INSERT INTO "link_targets" VALUES('e1ed554bf0b94a30c42deb48a14baaf3',3);
INSERT INTO "link_targets" VALUES('f2f4ea5eefff455e39d3048f9f683648',4);
INSERT INTO "link_targets" VALUES('fdbb70105877ed35e87f15a72d74fa8b',4);
INSERT INTO "link_targets" VALUES('84f63625619616aaf16584a9a5674107',5);
INSERT INTO "link_targets" VALUES('b09096773087b5c32ad8f823e9bc8e22',5);
INSERT INTO "link_targets" VALUES('aa4c5127ef1e5a604216c5250029814c',6);
INSERT INTO "link_targets" VALUES('71723af7d9eb8d90e399fe48d13f09e5',6);
CREATE TABLE mails (
	id INTEGER NOT NULL, 
	user_id INTEGER NOT NULL, 
	recipient TEXT NOT NULL, 
	subject TEXT NOT NULL, 
	body_encrypted TEXT NOT NULL, 
	created_at DATETIME NOT NULL, 
	sent_at DATETIME, 
	CONSTRAINT pk_mails PRIMARY KEY (id), 
	CONSTRAINT fk_mails_user_id FOREIGN KEY(user_id) REFERENCES users (id)
);
INSERT INTO "mails" VALUES(1,1,'mau1@example.org','Yêu cầu YC-2026-000001: Cơ quan lưu trữ đã tiếp nhận yêu cầu','gAAAAABrJJOgt7xehnow6RBSq065FANXdSJS9r7hexvXY2HkowLtIDt5GY7WVxbKT1gOmQe3HXrp0-JSss8l3IyDogJ9gHBQc3o6teEZhaJkSDbA_zqv-OdyObVYnGYSDrRuJI5BzQ9UZ-hL86yyoq8Z4cKMFK3gjQ--ovzt3oNo5Sq2hl9s6brrTStQgms3TzH8JWIRht3H1Vs8_GtN-vY9ylz_N3P0-6vXsLAUNR_q4ZHzaeJ-mpZBuJWDPNmSAGOclDP6HB307VEYkgKOddqyMtT8Lvd17zZZI082qfbCL7n2utDmPj8=','2026-12-18 02:00:00.000000',NULL);
INSERT INTO "mails" VALUES(2,1,'mau1@example.org','Yêu cầu YC-2026-000001: Đã duyệt 1 mục, thời hạn đến hết ngày 02/01/2027','gAAAAABrJJOgEXSi4AHHcwfC9_ZdiOnLDYdmykLscTw1_hzzmvwlxE7nsLBvUU8JaG7HQ9xXYwv9tFM52krXuVF5z1t52aMoAcSWJsjINSl71AFlnk58nqfAw1ly3iDI5Y3D6Ym0ofFoSwpabredB1Rb5dnhRt5yVM5o0Kai66ed9J0v34qWMIAudNR8j765qB4cMHJ4BFnT30AvecsEuWtGQEcLJP06DfWSZajAGNmOJB-FNX1tRXayf1i50qR62PmMLgcuFFbiqbDbyVPs-wfnxYhSK4PRLL3PrX5Huj56D5qE4RoeKt29a1xCvjkqp-dztRvj5h7L','2026-12-18 02:00:00.000000',NULL);
INSERT INTO "mails" VALUES(3,1,'mau1@example.org','Yêu cầu YC-2026-000001: Vui lòng thanh toán 21.000 đ, chậm nhất ngày 25/12/2026','gAAAAABrJJOgvRgUxbSXKG8Qus0N14gGGV5A3vrB2IySaBd5wPVZ0vVVuj97oJgfi0Y83rMlWEjFLUhIlYm-YB-p2WvFBrCWdPW9xir_4YZY1iSjv1PGptjlfVfKKbrVyVIPNGjRgMNjMaO8GOdHiyAEOFVhWt369aE0z9Zv1Xs4VyK8IMvm1dxd1ec2ymW4OleUCoeRSHtywPVOf1E-vaaijhG0XIk6As2-6XG0lwk-qcI44CyXFFYD_5e_wiK8YxgvJ563jwJ769HX_JWDOQvDIAOX0gZyp0EGH42Rs5BVxveYa9Dg3vXmDfYsSdNM5MmZa_A1pYQS','2026-12-18 02:00:00.000000',NULL);
INSERT INTO "mails" VALUES(4,1,'mau1@example.org','Yêu cầu YC-2026-000001: Khoản thanh toán của bạn đã được xác nhận','gAAAAABrJJOgrSfkjI-saNDT-K8sfEaH4eftvnT3cKabV8M_1WAqruOVQz66qT9ODVgaVhWBlpNUz_HunCOLiRY7uVf6-l1Yq6DyTSa7Ci8JclMXy0mmBihn0gEYZnUK6wDrKHJywJOcCc4OXa_LSv_9naHPHWCA6_fuY-9chkhJtEdBzbdTpDVYBzeL_c55k4TdtPPXvLPkoECa6CpAHrGxFmlJ3fOzQF5VfEJAZrygUifyWukuuYW9aNbil5Ff5uDhBg9WQqX016MkIjapbnVuL-8SYFruylHwFAvBRUT-3bm4fmjuWib5TNE_bctr_g3N3WqdIkhQ','2026-12-18 02:00:00.000000',NULL);
INSERT INTO "mails" VALUES(5,1,'mau1@example.org','Yêu cầu YC-2026-000001: Đã có kết quả','gAAAAABrJJOg64rwZcJEljxQ_yQhepoOTjybBR6bnQM5jR__pf9PWe8-34xFzOaBE1wZOfnzaHA4EokE5SMzM2PVAGHAUPz46vMsixD-GzliNESLJhjCk--S4ZA60AW2IuDELgiZHDvppxJe1MXoh5RZCN42p6yBhyF7CmTpcGP3GGZc-sQyE6HyoeTF2zi6bHH-9n5KtsnvT1HUHW8HlT5qE4h1pjcb7dC5fMmXmS6iDOcvmgqudrBgq-9r-sbFjFumTU477sKaZU8eT0saWyufShDiuVJj7ROWEEe9GKmrw21g9NAekzznWoAlXxEccIul1czQUwFWs7UzTHel7kaWiVFpw_KS4g==','2026-12-18 02:00:00.000000',NULL);
INSERT INTO "mails" VALUES(6,1,'mau1@example.org','Yêu cầu YC-2026-000002: Cơ quan lưu trữ đã tiếp nhận yêu cầu','gAAAAABrJJOgAMoEtBwFRgeifwcxe6a7mPIe8Riynch6xYpBkXPxYNg75XPlMlhaOl3HRDosvnAwhXU6c0KuSOuqMiy_4UVEvPzuOXfkR0VPrAekyaHrVPLWulPFkNJ4aHRPK4u7AiHT0mZUJg0dt3XTx-BhK-GI8A6vetou2tLYIfyw7NwMIKgAriX6Ay6_pMi1nr1J_JRc6Ss0b7BbX36kJjLVLd0gxbBi6i4skQVmAGwuMYOZw1jgOetzwdq6N4ewaDBOF3JckZbsvs-iNDAtcJDTxXCEem4XCEaZlRVhB99eRYZxMkE=','2026-12-18 02:00:00.000000',NULL);
INSERT INTO "mails" VALUES(7,1,'mau1@example.org','Yêu cầu YC-2026-000002: Đã duyệt 1 mục, thời hạn đến hết ngày 02/01/2027','gAAAAABrJJOgnVSH8GLe-TqXWVmcr3o6bfMEpsFbdyGm7XshqGLbr_6cg-kJDhFPgM9mT5wOY0VGu5lzkKsL5Rpmge5wvWAL5vahbeRLoFDDWVNsk8yA5lVCwwwj5i6jhVUviliiNIGWiM7KlRA3oFj2XvbKBVsMw3jFC4tI_PqwoMcqRE9t8kAwfxL1YcJDQpRBB7mL0YRs48TpKFdQWCoYdRyVLjfdwGlFR-ga5jiJ3wVnvhVFonvc97tyPcXqpDzqBf8cdC5KIGEodX-UBdRZdESRYCDZ-mjMCRJwWC0e1hn7pV5jX832Ynd1O2-ePlfBBH7Qas7A','2026-12-18 02:00:00.000000',NULL);
INSERT INTO "mails" VALUES(8,1,'mau1@example.org','Yêu cầu YC-2026-000002: Vui lòng thanh toán 6.000 đ, chậm nhất ngày 25/12/2026','gAAAAABrJJOglqh_2sEETSNPJAGmlwZdFp3elBwCNKsrdsWk94BOJ3NvTorOHqXFl0UGVE_IBTuKVpGFW_KcVxoKBmD6jpQ6HQUMGAuNyarB7HzFOL9hNjAoAtR_xjkZKAf_l6Q9xmneen59pJ7BdHMuRTlKlO2zE9c7Bu9ncWerM5Qjnq3kX8XQTuDJnFnxwcCgLOZUGHM0WkouT351f7LUVeg-OQ3Ic_35UfRTTlD2BzdxZDLA1qndflAaKkEu6w4x-6LB6YbWSk4rei90i0sxem5pIk2MvD1GCAzE6MgfWgiremuBxzmXZMiEGO_rCAd14CRZyvo8','2026-12-18 02:00:00.000000',NULL);
INSERT INTO "mails" VALUES(9,1,'mau1@example.org','Yêu cầu YC-2026-000002: Khoản thanh toán của bạn đã được xác nhận','gAAAAABrJJOgZR6aERx5-RqP7249jfEaIxF5Wg_o_lsIllfHBlbOTseL_mAlDE9m4sQwCChFTZeszdbv73e-UK5JcE4dJtECgoOdJiHgwu-mRV6dndhTbB5kyGudveM-i48PdZ-UHvTSTm8K8_CHXx3doaUtabONdJmOceVlxkPhimNHg_zrl6Yc3j9SQYR2j7WwPNLqlNqAzVuAoCRmdSXfYbYS-mAjbZR1Y6rn8jDIfbdxHYIxGyOBTBDzGhyUUanAf9xnSkme9Ya_SU7r-FIq9VedKkfixmjBSj2pFJR-g9kZF92RbclFy6dYSjeByCgPE_ug4vbb','2026-12-18 02:00:00.000000',NULL);
INSERT INTO "mails" VALUES(10,1,'mau1@example.org','Yêu cầu YC-2026-000002: Đã có kết quả','gAAAAABrJJOg5F0E7bhQnhpdGqDzMcLUbtQmmVb-22hbWG8Z6WKWObtMC4O-1UZYRu4SYVE9xhXDw7ZKd2N95ERa16OjYaphhG-isFKRzlNR5iw-eJ20VDi7n_b6vVs1iBP_eqmW-XvNuUvwT81VOZgXCrhFPwq6HYgofE3LmZ3WmB3hwIE0KtxIxWJ8tsWeAKJR_e9-TQ9FgqzsWBYP8uBIH7QNSti1eeclbET45AYTwmiA42KHQAA98PUYDOZW4PEof3xRRycNUf_nR9Rtsw13XZ5ibfmbJzRszEv0gbszM6XAb9OKB90h07-zzGuKah2ECTJOzwfHRoKwyBeqYmNCzWSiPY6fQQ==','2026-12-18 02:00:00.000000',NULL);
INSERT INTO "mails" VALUES(11,1,'mau1@example.org','Yêu cầu YC-2026-000003: Cơ quan lưu trữ đã tiếp nhận yêu cầu','gAAAAABrJJOgWOG5aX_XIcWMJ-Dj0ZZaParc-LeOr6sVGTtewVFE8pkMLHsGHwE7bRsO_Mka5ZHyXux4jfkPmHQDZwvhhwNTckY5vg4cZtjneZcX9s-AtRerpId5sKfCOMAEMOYzQfmbmge3La-KYVCE9D_iV6OKIZLRxA4TiI847myJLWtEfcCNSvfuAHlxLisFV65ExHPBSThhBuruX9fLeok7GejFGNtHcf8bABsZiD8Zol5enMWsWfXn4hOa82c5Uhnw3tmNfNr8aWeqqxMy6nPBXXQglNhD32GHI-EflsIjBA8GOlI=','2026-12-18 02:00:00.000000',NULL);
INSERT INTO "mails" VALUES(12,1,'mau1@example.org','Yêu cầu YC-2026-000003: Đã duyệt 1 mục, thời hạn đến hết ngày 02/01/2027','gAAAAABrJJOgBSe7KN05lpq9V5NHF7v8lKOU5NWLRpTs5eL_jrr5u1peSGpCc-a483TioMqlefOmSmGzztgUmE12HBMD8DF-BaHJYw4yjt4tsciM1kQJDpgzfHkWR6GU7sG6a8NOz32I4nxZllEfBnh_-CLFi0DNvR90Ws80CFxqe2ZqfJ2yRFw9FQ8vF6Muy_ife5bo7O_JURYz3xcYQHfHU_Vnw8cm_85e4QNU1U7XY1sIilkm2-RUgnVcDdYSSofFjkvfYTnTxfP7J7xTRmm1QGSYi2ZTkHtxY3AINcSA1hBQIUWDXJ9zdMRnElvS7bAHD4P8YEbM','2026-12-18 02:00:00.000000',NULL);
INSERT INTO "mails" VALUES(13,1,'mau1@example.org','Yêu cầu YC-2026-000003: Vui lòng thanh toán 21.000 đ, chậm nhất ngày 25/12/2026','gAAAAABrJJOgotX3HgD4J6u-enUueuzP_hi56fx24n2_NZaOhNcUDaG1YzQcCVmWv8bkY-PnLm3HwCVj80cpjDMD2ebpQ7hrZB7cWB3YjMN79lgwxE_brmhI3J4Hi5ucxw2nsJhLF-rsQln1DBjreko-i8siDqdyfoWibrPtXDQZ3xFY5kYw2jtoR8Bok7M8PyWiqYgAA3gW4FhgXDbia_ir637Rm7QUX0W_qbN6uKQhskLmNUj9GmE6f6Z63KNAbAAxvJ9vCGKvrX0ld_CgtDJtM8OanarTFAdVvskbIoEwjaVJrZOXsDarsxXRQkwVBmoaFKOzdjzP','2026-12-18 02:00:00.000000',NULL);
INSERT INTO "mails" VALUES(14,1,'mau1@example.org','Yêu cầu YC-2026-000004: Cơ quan lưu trữ đã tiếp nhận yêu cầu','gAAAAABrJJOgy8wuF6Oijf45OBm3NTb3S0IRGRPG0zid521PczhU2t3gypk8FOB1r794JxXu2w_P-wbOrBdsTDf_wbko7PGQ6xA-O204RpHlbqdw66YRQYoFrOuAKO_ndX7gDNcyjz_vMF_5xxYwLJ7CxzwyhqR1sCnWNFNqGwokD91oSS6whwjJHTUGfamlIEe-q5xGlR4nBxJYX5PM00TljCFevNqbiNJepx0Cp4QQazPdLWUtMB39pDq6djRJqZr1CA7P81SKL8d-VcOcxSSRJ-4RhqJpdiOpqKLbvInKnxW3KsOM6oc=','2026-12-18 02:00:00.000000',NULL);
INSERT INTO "mails" VALUES(15,1,'mau1@example.org','Yêu cầu YC-2026-000004: 1 mục không được duyệt','gAAAAABrJJOgOOt1T8_eF-AfBZez9CB9qzxoOcLT4Sq5LmTX3HUuMdWMSQcatM67yt3ddoj4hVGokToW-JKQKbhopZXO6OzdeEtvv1yKVVcdxDgP6G8f5VIuSjyBDqEyuQM7iXLEaaakqJ5R6X0x9zHF5aIToPfmIgYZ9YHBlN8IWqbgue4PhPPEsGkW38nRFv6620ynzZK8whXP72EMdmaNimTLgA_WwxNyX_cmtM0ETF3UFF8bvZwM8oTL9NF6tLuDIJ4D73IQqU4SamjDJo_mx8nqZlW8oWT2vitFSxLbtS9Et1rreHxdUFXkhD1vaykHFMGIL33HVjYMtotdCTPy_q3jUeFSyQ==','2026-12-18 02:00:00.000000',NULL);
INSERT INTO "mails" VALUES(16,1,'mau1@example.org','Yêu cầu YC-2026-000005: Cơ quan lưu trữ đã tiếp nhận yêu cầu','gAAAAABrJJOgEXgSgfE1cwnp9oofMYYuH23zV9RjRoYSrOmx4QArCPYAJTcYEHqriCuDYAsYVwgeQ1kEmaae9-wwdZhvTCAtfaMhksqVCkq5urFsO_HxRutDFYBhVxDkvMVq0KYZr5huYJaAYhWMG7KXSE9iwI18kT8OOgw-vE70WvocfRfpOFrBGN2sR2ffFjr6mGuxSIdXRUSCgz0UiWssOF2k4E1rL7ZNvMb_VvoQ7kKQerx0Bvxvgw5MLdokFX9IihBClvYntv4Fcfajtd8s_MF_6Ef8sMkvVXdzq8pwCvv57P3-3yw=','2026-12-18 02:00:00.000000',NULL);
INSERT INTO "mails" VALUES(17,1,'mau1@example.org','Yêu cầu YC-2026-000006: Cơ quan lưu trữ đã tiếp nhận yêu cầu','gAAAAABrJJOgYVGXUmcfeagrvKWqGxLayMYIEOFTRwf6oGZj7GdGzI3uNOMqwwYCnctxXuF3beph0EtBfv9DbH2VP17P0kjbXGJd4JamJLVdGFA2lABfxV8sOgEE368HXTlon6ZnJS_F95LJuAh3pIBwnzjWifmoDtVyHOyO2ubrM0cS8J0j3kh0NNXOGzIC2zey1EK1TaZQYrCGz9o7eqbHJEeVQ_YoRV0o0BWUjJQN_5MT2LBQTizrJg7H3mJe529OuE6s8yWrlSOR78MoJ5tIsiCSMHHrpCk56qfAKXJKnWXq3nEC8LY=','2026-12-18 02:00:00.000000',NULL);
INSERT INTO "mails" VALUES(18,1,'mau1@example.org','Yêu cầu YC-2026-000006: Đã duyệt 1 mục, thời hạn đến hết ngày 02/01/2027','gAAAAABrJJOgAPsAESWx0QpggaAlzllaPAkcW2HoL3PjBLqr61JHx77cVyWYJmXE72GjH8TqMlJtaESO6D1da0lGx168CKjWjUkLAVUaT_D3UycEU-JpD_poqBjeNFkljLwNI1yiVE7AjY2wUiSM2PEu2RrngO8LbFnQWa1aFOhRLCqRQGFctDgf1G6EkrzEQ5jPXUWAqxAbNKgfPiPsVAnIJdrRYVZPmE6GbPZVgeU1BsNboPe0Uy6pgK7k-rip_QrnTASvjyk-okPjGrrKfzjgzHtfy6C-56wPp7IDSXzau_3gFwHHmSExyIfIvqB6AEjRZoZjWvBR','2026-12-18 02:00:00.000000',NULL);
INSERT INTO "mails" VALUES(19,1,'mau1@example.org','Yêu cầu YC-2026-000006: Vui lòng thanh toán 100.000 đ, chậm nhất ngày 25/12/2026','gAAAAABrJJOg9EC5mUjoHcmre7Sb8xWMwu2nQYmXAYZiX4NgORlJRQsRIlb8g0MO7ilDoaas1nuzPGMItv_k95QE-85bPc23-xV-pYneOi4kUieWvjc0Rr4zvzYnfi5YnXGodH71GlCvAhNCwJHrKGnXwgq7I3mK80dPJwoHqfydUAwM0ABHux1mjYFuOHdrLsgl5BVscDe1DL5UMbfKSHd71fxvPCVIycYs54NCMCQlfbh_d8e4y7fY4SI-Fk9IhxVfL3U_sm2yx52w4RUemxBkhxYsIPLLSgWrQd4RWN-MwDbNvrJh1HIL_YuGVOpT8gvPqlsnkTXB','2026-12-18 02:00:00.000000',NULL);
INSERT INTO "mails" VALUES(20,1,'mau1@example.org','Yêu cầu YC-2026-000006: Khoản thanh toán của bạn đã được xác nhận','gAAAAABrJJOgU3Jms2pFTcraoROb1rrYBB52S9CC8vq21kIsrv9i3VEW_X2snfl2llMyy2T8tTdyIlXUnFV5buWWeeyiEe4-f5L23hIzk4iDaQxub3dyYl6j0wLuUUFURwSnJYJGj26CnjwkxhYXa0qIT7ibY8aGnU-B7t9dN-vRtVXsYJBCBAkgcp_AgMeg7PQVjwdzNGlUKtOx-g3TmweY0Noduwc82_enDhJf3kAaqRrHp43qGGsfVRNgbZKDseNOCHlsVrDCNQD8BZAhUkIxvLR_zemt-XB4ej_sMIixXZ9b7yb33eHIKIdN3CIBNLo1FXR59Az5','2026-12-18 02:00:00.000000',NULL);
CREATE TABLE notices (
	id INTEGER NOT NULL, 
	user_id INTEGER NOT NULL, 
	message TEXT NOT NULL, 
	path TEXT NOT NULL, 
	created_at DATETIME NOT NULL, 
	seen BOOLEAN NOT NULL, 
	CONSTRAINT pk_notices PRIMARY KEY (id), 
	CONSTRAINT fk_notices_user_id FOREIGN KEY(user_id) REFERENCES users (id)
);
INSERT INTO "notices" VALUES(1,1,'{"template": "Request %(code)s: %(news)s", "values": {"code": "YC-2026-000001", "news": {"template": "The archive has received it.", "values": {}}}}','/requests/YC-2026-000001','2026-12-18 02:00:00.000000',0);
INSERT INTO "notices" VALUES(2,1,'{"template": "Request %(code)s: %(news)s", "values": {"code": "YC-2026-000001", "news": {"template": "%(count)s item(s) approved, until the end of %(day)s.", "values": {"count": 1, "day": "02/01/2027"}}}}','/requests/YC-2026-000001','2026-12-18 02:00:00.000000',0);
INSERT INTO "notices" VALUES(3,1,'{"template": "Request %(code)s: %(news)s", "values": {"code": "YC-2026-000001", "news": {"template": "Please pay %(amount)s by %(day)s.", "values": {"amount": "21.000\u00a0\u0111", "day": "25/12/2026"}}}}','/requests/YC-2026-000001','2026-12-18 02:00:00.000000',0);
INSERT INTO "notices" VALUES(4,1,'{"template": "Request %(code)s: %(news)s", "values": {"code": "YC-2026-000001", "news": {"template": "Your payment is confirmed.", "values": {}}}}','/requests/YC-2026-000001','2026-12-18 02:00:00.000000',0);
INSERT INTO "notices" VALUES(5,1,'{"template": "Request %(code)s: %(news)s", "values": {"code": "YC-2026-000001", "news": {"template": "It is ready. You can open it until the end of %(day)s.", "values": {"day": "02/01/2027"}}}}','/requests/YC-2026-000001','2026-12-18 02:00:00.000000',0);
INSERT INTO "notices" VALUES(6,1,'{"template": "Request %(code)s: %(news)s", "values": {"code": "YC-2026-000002", "news": {"template": "The archive has received it.", "values": {}}}}','/requests/YC-2026-000002','2026-12-18 02:00:00.000000',0);
INSERT INTO "notices" VALUES(7,1,'{"template": "Request %(code)s: %(news)s", "values": {"code": "YC-2026-000002", "news": {"template": "%(count)s item(s) approved, until the end of %(day)s.", "values": {"count": 1, "day": "02/01/2027"}}}}','/requests/YC-2026-000002','2026-12-18 02:00:00.000000',0);
INSERT INTO "notices" VALUES(8,1,'{"template": "Request %(code)s: %(news)s", "values": {"code": "YC-2026-000002", "news": {"template": "Please pay %(amount)s by %(day)s.", "values": {"amount": "6.000\u00a0\u0111", "day": "25/12/2026"}}}}','/requests/YC-2026-000002','2026-12-18 02:00:00.000000',0);
INSERT INTO "notices" VALUES(9,1,'{"template": "Request %(code)s: %(news)s", "values": {"code": "YC-2026-000002", "news": {"template": "Your payment is confirmed.", "values": {}}}}','/requests/YC-2026-000002','2026-12-18 02:00:00.000000',0);
INSERT INTO "notices" VALUES(10,1,'{"template": "Request %(code)s: %(news)s", "values": {"code": "YC-2026-000002", "news": {"template": "It is ready. You can open it until the end of %(day)s.", "values": {"day": "02/01/2027"}}}}','/requests/YC-2026-000002','2026-12-18 02:00:00.000000',0);
INSERT INTO "notices" VALUES(11,1,'{"template": "Request %(code)s: %(news)s", "values": {"code": "YC-2026-000003", "news": {"template": "The archive has received it.", "values": {}}}}','/requests/YC-2026-000003','2026-12-18 02:00:00.000000',0);
INSERT INTO "notices" VALUES(12,1,'{"template": "Request %(code)s: %(news)s", "values": {"code": "YC-2026-000003", "news": {"template": "%(count)s item(s) approved, until the end of %(day)s.", "values": {"count": 1, "day": "02/01/2027"}}}}','/requests/YC-2026-000003','2026-12-18 02:00:00.000000',0);
INSERT INTO "notices" VALUES(13,1,'{"template": "Request %(code)s: %(news)s", "values": {"code": "YC-2026-000003", "news": {"template": "Please pay %(amount)s by %(day)s.", "values": {"amount": "21.000\u00a0\u0111", "day": "25/12/2026"}}}}','/requests/YC-2026-000003','2026-12-18 02:00:00.000000',0);
INSERT INTO "notices" VALUES(14,1,'{"template": "Request %(code)s: %(news)s", "values": {"code": "YC-2026-000004", "news": {"template": "The archive has received it.", "values": {}}}}','/requests/YC-2026-000004','2026-12-18 02:00:00.000000',0);
INSERT INTO "notices" VALUES(15,1,'{"template": "Request %(code)s: %(news)s", "values": {"code": "YC-2026-000004", "news": {"template": "%(count)s item(s) refused. The request''s page gives the reason.", "values": {"count": 1}}}}','/requests/YC-2026-000004','2026-12-18 02:00:00.000000',0);
INSERT INTO "notices" VALUES(16,1,'{"template": "Request %(code)s: %(news)s", "values": {"code": "YC-2026-000005", "news": {"template": "The archive has received it.", "values": {}}}}','/requests/YC-2026-000005','2026-12-18 02:00:00.000000',0);
INSERT INTO "notices" VALUES(17,1,'{"template": "Request %(code)s: %(news)s", "values": {"code": "YC-2026-000006", "news": {"template": "The archive has received it.", "values": {}}}}','/requests/YC-2026-000006','2026-12-18 02:00:00.000000',0);
INSERT INTO "notices" VALUES(18,1,'{"template": "Request %(code)s: %(news)s", "values": {"code": "YC-2026-000006", "news": {"template": "%(count)s item(s) approved, until the end of %(day)s.", "values": {"count": 1, "day": "02/01/2027"}}}}','/requests/YC-2026-000006','2026-12-18 02:00:00.000000',0);
INSERT INTO "notices" VALUES(19,1,'{"template": "Request %(code)s: %(news)s", "values": {"code": "YC-2026-000006", "news": {"template": "Please pay %(amount)s by %(day)s.", "values": {"amount": "100.000\u00a0\u0111", "day": "25/12/2026"}}}}','/requests/YC-2026-000006','2026-12-18 02:00:00.000000',0);
INSERT INTO "notices" VALUES(20,1,'{"template": "Request %(code)s: %(news)s", "values": {"code": "YC-2026-000006", "news": {"template": "Your payment is confirmed.", "values": {}}}}','/requests/YC-2026-000006','2026-12-18 02:00:00.000000',0);
CREATE TABLE packages (
	id INTEGER NOT NULL, 
	path TEXT NOT NULL, 
	format TEXT NOT NULL, 
	identity TEXT NOT NULL, 
	fingerprint TEXT NOT NULL, 
	indexed_at DATETIME NOT NULL, 
	details JSON NOT NULL, 
	CONSTRAINT pk_packages PRIMARY KEY (id), 
	CONSTRAINT uq_packages_path UNIQUE (path)
);
INSERT INTO "packages" VALUES(1,'{root}/packages/P1.2020.01.zip','circular-05','secret-92346b7d3460613ce3f3d2122dcad1b9','828ce39ff6958bf4315b6709e9fc7a634141e6def72cb317e602aab054cd823b','2026-12-18 02:00:00.000000','{"edition": {"fonds": "P1", "title": "a85449dac83c948b4397a3c281193c1041a52f4a7dd8b527ae5b8acbb7b71590", "content": "acccb7921126925813602d2bbbca0c26bfc26f5c51cdbeea239e85861d7afdb6", "uuid": "e89401b9-8f67-4c1e-9dfe-244f28df2b03", "revision": "NEW", "created": "2026-01-01T02:00:00.000000+00:00", "mode": "open"}, "yields_to": "", "fonds": null, "access": null, "documents": 4, "secret": 1, "findings": [{"severity": "warning", "code": "secret", "file": null, "message": {"template": "Secret records, counted but not stored: %(count)s.", "values": {"count": 1}}}]}');
CREATE TABLE page_texts (
	file_id INTEGER NOT NULL, 
	page INTEGER NOT NULL, 
	folded TEXT NOT NULL, 
	text TEXT NOT NULL, 
	CONSTRAINT pk_page_texts PRIMARY KEY (file_id, page), 
	CONSTRAINT fk_page_texts_file_id FOREIGN KEY(file_id) REFERENCES files (id) ON DELETE CASCADE
);
INSERT INTO "page_texts" VALUES(2,1,' the text of bridge on its first page ','The text of bridge on its first page');
INSERT INTO "page_texts" VALUES(3,1,' the text of limited on its first page ','The text of limited on its first page');
CREATE TABLE payments (
	id INTEGER NOT NULL, 
	invoice_id INTEGER NOT NULL, 
	channel VARCHAR(32) NOT NULL, 
	reference TEXT NOT NULL, 
	amount BIGINT NOT NULL, 
	outcome VARCHAR(32) NOT NULL, 
	received_at DATETIME NOT NULL, 
	cashier_id INTEGER, 
	CONSTRAINT pk_payments PRIMARY KEY (id), 
	CONSTRAINT fk_payments_cashier_id FOREIGN KEY(cashier_id) REFERENCES users (id), 
	CONSTRAINT fk_payments_invoice_id FOREIGN KEY(invoice_id) REFERENCES invoices (id), 
	CONSTRAINT uq_payments_channel_reference UNIQUE (channel, reference)
);
INSERT INTO "payments" VALUES(1,1,'counter','confirmed PD4165682344',21000,'settled','2026-12-18 02:00:00.000000',4);
INSERT INTO "payments" VALUES(2,2,'counter','confirmed PD8269003848',6000,'settled','2026-12-18 02:00:00.000000',4);
INSERT INTO "payments" VALUES(3,4,'counter','confirmed PD3417028616',100000,'settled','2026-12-18 02:00:00.000000',4);
CREATE TABLE published_codes (
	code TEXT NOT NULL, 
	record_id INTEGER NOT NULL, 
	fonds_code TEXT NOT NULL, 
	CONSTRAINT pk_published_codes PRIMARY KEY (code), 
	CONSTRAINT fk_published_codes_record_id FOREIGN KEY(record_id) REFERENCES records (id)
);
INSERT INTO "published_codes" VALUES('P1',1,'P1');
INSERT INTO "published_codes" VALUES('P1.2020.01',2,'P1');
INSERT INTO "published_codes" VALUES('P1.2020.01.0000001',3,'P1');
INSERT INTO "published_codes" VALUES('P1.2020.01.0000002',4,'P1');
INSERT INTO "published_codes" VALUES('P1.2020.01.0000003',5,'P1');
CREATE TABLE rate_counts (
	"key" TEXT NOT NULL, 
	count INTEGER NOT NULL, 
	ends_at DATETIME NOT NULL, 
	CONSTRAINT pk_rate_counts PRIMARY KEY ("key")
);
CREATE TABLE records (
	id INTEGER NOT NULL, 
	code TEXT NOT NULL, 
	level VARCHAR(32) NOT NULL, 
	parent_id INTEGER, 
	fonds_id INTEGER, 
	package_id INTEGER, 
	ordinal INTEGER NOT NULL, 
	link_key TEXT, 
	link_id INTEGER, 
	title TEXT NOT NULL, 
	date_from DATE, 
	date_to DATE, 
	date_text TEXT NOT NULL, 
	type_name TEXT NOT NULL, 
	number TEXT NOT NULL, 
	issuer TEXT NOT NULL, 
	languages JSON NOT NULL, 
	keywords TEXT NOT NULL, 
	description TEXT NOT NULL, 
	medium VARCHAR(32), 
	retention TEXT NOT NULL, 
	stated_pages INTEGER, 
	stands_alone BOOLEAN NOT NULL, 
	fields JSON NOT NULL, 
	source_access VARCHAR(32), 
	removed BOOLEAN NOT NULL, 
	staff_access VARCHAR(32), 
	withdrawn BOOLEAN NOT NULL, 
	closed_until DATE, 
	destroyed_at DATETIME, 
	rare BOOLEAN NOT NULL, 
	text_rule VARCHAR(32) NOT NULL, 
	standing VARCHAR(32) NOT NULL, 
	access VARCHAR(32) NOT NULL, 
	visible BOOLEAN NOT NULL, 
	text_searchable BOOLEAN NOT NULL, 
	changed_at DATETIME NOT NULL, 
	CONSTRAINT pk_records PRIMARY KEY (id), 
	CONSTRAINT fk_records_fonds_id FOREIGN KEY(fonds_id) REFERENCES records (id), 
	CONSTRAINT fk_records_link_id FOREIGN KEY(link_id) REFERENCES records (id), 
	CONSTRAINT fk_records_package_id FOREIGN KEY(package_id) REFERENCES packages (id), 
	CONSTRAINT fk_records_parent_id FOREIGN KEY(parent_id) REFERENCES records (id), 
	CONSTRAINT uq_records_code UNIQUE (code)
);
INSERT INTO "records" VALUES(1,'P1','fonds',NULL,NULL,NULL,0,NULL,NULL,'P1',NULL,NULL,'','','','','[]','','',NULL,'',NULL,0,'{}',NULL,0,NULL,0,NULL,NULL,0,'pages','none','open',1,1,'2026-12-18 02:00:00.000000');
INSERT INTO "records" VALUES(2,'P1.2020.01','dossier',1,1,1,0,NULL,NULL,'Hồ sơ thử',NULL,NULL,'','','','','[]','','',NULL,'',NULL,0,'{"arcFileCode": "P1.2020.01", "title": "Hồ sơ thử", "mode": "01"}','open',0,NULL,0,NULL,NULL,0,'pages','none','open',1,1,'2026-12-18 02:00:00.000000');
INSERT INTO "records" VALUES(3,'P1.2020.01.0000001','document',2,1,1,1,NULL,NULL,'Ảnh cầu Long Biên',NULL,NULL,'','','','','["vie"]','','','picture','',NULL,0,'{"arcDocCode": "P1.2020.01.0000001", "subject": "Ảnh cầu Long Biên", "mode": "01", "language": "01"}','open',0,NULL,0,NULL,NULL,0,'pages','none','open',1,1,'2026-12-18 02:00:00.000000');
INSERT INTO "records" VALUES(4,'P1.2020.01.0000002','document',2,1,1,2,NULL,NULL,'Văn bản bridge',NULL,NULL,'','','','','["vie"]','','','text','',NULL,0,'{"arcDocCode": "P1.2020.01.0000002", "subject": "Văn bản bridge", "mode": "01", "language": "01"}','open',0,NULL,0,NULL,NULL,0,'pages','none','open',1,1,'2026-12-18 02:00:00.000000');
INSERT INTO "records" VALUES(5,'P1.2020.01.0000003','document',2,1,1,3,NULL,NULL,'Văn bản limited',NULL,NULL,'','','','','["vie"]','','','text','',NULL,0,'{"arcDocCode": "P1.2020.01.0000003", "subject": "Văn bản limited", "mode": "02", "language": "01"}','conditional',0,NULL,0,NULL,NULL,0,'pages','none','conditional',1,0,'2026-12-18 02:00:00.000000');
INSERT INTO "records" VALUES(6,'secret-f93df656448460f7d5360609b24ddf06','document',2,1,1,0,NULL,NULL,'',NULL,NULL,'','','','','[]','','',NULL,'',NULL,0,'{}','secret',0,NULL,0,NULL,NULL,0,'pages','none','secret',0,0,'2026-12-18 02:00:00.000000');
CREATE TABLE recovery_codes (
	user_id INTEGER NOT NULL, 
	digest TEXT NOT NULL, 
	CONSTRAINT pk_recovery_codes PRIMARY KEY (user_id, digest), 
	CONSTRAINT fk_recovery_codes_user_id FOREIGN KEY(user_id) REFERENCES users (id)
);
CREATE TABLE refunds (
	id INTEGER NOT NULL, 
	invoice_id INTEGER NOT NULL, 
	amount BIGINT NOT NULL, 
	reason TEXT NOT NULL, 
	flagged_at DATETIME NOT NULL, 
	done_at DATETIME, 
	note TEXT NOT NULL, 
	CONSTRAINT pk_refunds PRIMARY KEY (id), 
	CONSTRAINT fk_refunds_invoice_id FOREIGN KEY(invoice_id) REFERENCES invoices (id)
);
CREATE TABLE requests (
	id INTEGER NOT NULL, 
	code TEXT NOT NULL, 
	reader_id INTEGER NOT NULL, 
	kind VARCHAR(32) NOT NULL, 
	delivery VARCHAR(32) NOT NULL, 
	address TEXT NOT NULL, 
	copies INTEGER NOT NULL, 
	purpose TEXT NOT NULL, 
	purpose_text TEXT NOT NULL, 
	research_topic TEXT NOT NULL, 
	claimed_category TEXT NOT NULL, 
	accepted_category TEXT, 
	brief JSON NOT NULL, 
	submitted_at DATETIME NOT NULL, 
	due_on DATE NOT NULL, 
	answered_at DATETIME, 
	awaits_reply BOOLEAN NOT NULL, 
	revision INTEGER NOT NULL, 
	CONSTRAINT pk_requests PRIMARY KEY (id), 
	CONSTRAINT fk_requests_reader_id FOREIGN KEY(reader_id) REFERENCES users (id), 
	CONSTRAINT uq_requests_code UNIQUE (code)
);
INSERT INTO "requests" VALUES(1,'YC-2026-000001',1,'certified','account','',1,'01','Làm hồ sơ','','10','10','{}','2026-12-18 02:00:00.000000','2026-12-22','2026-12-18 02:00:00.000000',0,5);
INSERT INTO "requests" VALUES(2,'YC-2026-000002',1,'view','account','',1,'01','Làm hồ sơ','','10','10','{}','2026-12-18 02:00:00.000000','2026-12-21','2026-12-18 02:00:00.000000',0,5);
INSERT INTO "requests" VALUES(3,'YC-2026-000003',1,'dip','account','',1,'01','Làm hồ sơ','','10','10','{}','2026-12-18 02:00:00.000000','2026-12-22','2026-12-18 02:00:00.000000',0,1);
INSERT INTO "requests" VALUES(4,'YC-2026-000004',1,'plain','account','',1,'01','Làm hồ sơ','','10',NULL,'{}','2026-12-18 02:00:00.000000','2026-12-22','2026-12-18 02:00:00.000000',0,1);
INSERT INTO "requests" VALUES(5,'YC-2026-000005',1,'plain','account','',1,'01','Làm hồ sơ','','10',NULL,'{}','2026-12-18 02:00:00.000000','2026-12-22',NULL,0,0);
INSERT INTO "requests" VALUES(6,'YC-2026-000006',1,'synthesis','account','',1,'01','Làm hồ sơ','','10','10','{"subject": "bridge", "fonds": "", "first_year": "", "last_year": "", "conditional": false, "language": "vi", "order": "oldest", "fields": ["code", "title", "date", "number"], "sections": ["holdings", "management", "users"]}','2026-12-18 02:00:00.000000','2026-12-28','2026-12-18 02:00:00.000000',0,4);
CREATE TABLE result_entries (
	id INTEGER NOT NULL, 
	request_id INTEGER NOT NULL, 
	record_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	included BOOLEAN NOT NULL, 
	theme TEXT NOT NULL, 
	file_sha256 TEXT NOT NULL, 
	page INTEGER, 
	start INTEGER, 
	"end" INTEGER, 
	CONSTRAINT pk_result_entries PRIMARY KEY (id), 
	CONSTRAINT fk_result_entries_record_id FOREIGN KEY(record_id) REFERENCES records (id), 
	CONSTRAINT fk_result_entries_request_id FOREIGN KEY(request_id) REFERENCES results (request_id)
);
INSERT INTO "result_entries" VALUES(1,6,4,1,1,'','a4ed06f62a2e43b40868a045273a539aba097dcd5216e2e80885ed15a392219a',1,0,36);
CREATE TABLE results (
	request_id INTEGER NOT NULL, 
	state VARCHAR(32) NOT NULL, 
	introduction TEXT NOT NULL, 
	edited_by_id INTEGER, 
	approved_by_id INTEGER, 
	approved_at DATETIME, 
	remark TEXT NOT NULL, 
	CONSTRAINT pk_results PRIMARY KEY (request_id), 
	CONSTRAINT fk_results_approved_by_id FOREIGN KEY(approved_by_id) REFERENCES users (id), 
	CONSTRAINT fk_results_edited_by_id FOREIGN KEY(edited_by_id) REFERENCES users (id), 
	CONSTRAINT fk_results_request_id FOREIGN KEY(request_id) REFERENCES requests (id)
);
INSERT INTO "results" VALUES(6,'editing','',NULL,NULL,NULL,'');
CREATE TABLE saved_searches (
	id INTEGER NOT NULL, 
	user_id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	query_string TEXT NOT NULL, 
	CONSTRAINT pk_saved_searches PRIMARY KEY (id), 
	CONSTRAINT fk_saved_searches_user_id FOREIGN KEY(user_id) REFERENCES users (id)
);
INSERT INTO "saved_searches" VALUES(1,1,'cầu','q=cau');
CREATE TABLE sign_ins (
	digest TEXT NOT NULL, 
	user_id INTEGER NOT NULL, 
	awaits_second_factor BOOLEAN NOT NULL, 
	started_at DATETIME NOT NULL, 
	seen_at DATETIME NOT NULL, 
	CONSTRAINT pk_sign_ins PRIMARY KEY (digest), 
	CONSTRAINT fk_sign_ins_user_id FOREIGN KEY(user_id) REFERENCES users (id)
);
CREATE TABLE signer_certificates (
	fingerprint TEXT NOT NULL, 
	pem TEXT NOT NULL, 
	first_used_at DATETIME NOT NULL, 
	CONSTRAINT pk_signer_certificates PRIMARY KEY (fingerprint)
);
INSERT INTO "signer_certificates" VALUES('ede00e1a2cf67cb7a8c67d8134b0dd227df60004a80ae5614b3da366cd368a96','-----BEGIN CERTIFICATE-----
MIIDszCCApugAwIBAgIUV4t22B4GFkNVcQUqxwC4d2d4VtQwDQYJKoZIhvcNAQEL
BQAwczELMAkGA1UEBhMCVk4xJTAjBgNVBAsMHFRFU1QgU0lHTkVSIC0gTk8gTEVH
QUwgVkFMVUUxPTA7BgNVBAMMNEzGsHUgdHLhu68gbOG7i2NoIHPhu60gdOG7iW5o
IE3huqt1IChUSOG7rCBOR0hJ4buGTSkwHhcNMjUxMjE4MDIwMDAwWhcNMzYxMjE1
MDIwMDAwWjBzMQswCQYDVQQGEwJWTjElMCMGA1UECwwcVEVTVCBTSUdORVIgLSBO
TyBMRUdBTCBWQUxVRTE9MDsGA1UEAww0TMawdSB0cuG7ryBs4buLY2ggc+G7rSB0
4buJbmggTeG6q3UgKFRI4busIE5HSEnhu4ZNKTCCASIwDQYJKoZIhvcNAQEBBQAD
ggEPADCCAQoCggEBAMw+bu9ktD3RMASlCduu43dZuRlbX1IEzp8ni4MTM4dzW/BL
J6MlIx1H8kQLOFHi2A0kbDSGtTptRmKGYVSigMiiWGz+2s8t0H7s0DpjKBkIYgYw
nV91bQEf2hmTd8Pl7nHNzbQIaDyAv95jKylm0Xsli8WofyBHpTFEye/PsWrQ2fkr
PbAl46iyaq1asxFKKMoVmdNzbI1KdySBZaVVMpFnsQTfBNsj2KQJ5XNBG8CqhQxc
4oKZVaar7OphSEqfCYXHbPaWaG+TYLWz/i+p2obTWOoDXENAF9BJZZVW0qTm4lOp
CbIMSPB/fMf4Zc1VV+m1xgeKqgYJPvfsvySWvG0CAwEAAaM/MD0wDAYDVR0TAQH/
BAIwADAOBgNVHQ8BAf8EBAMCBsAwHQYDVR0OBBYEFKwUG06pqK9pDNsZqyYGotBh
JduvMA0GCSqGSIb3DQEBCwUAA4IBAQCEMcBSE1kGy/NhojTxgZ6g9pwvrlxc5z+w
aLR/d+G705slmMtKFPRO3rR70EMa/LI+lqG2MK5/G36R11J3yE+vc04uNh9V9Mbq
oA/OtAi+vWL5+k/zXhX5x62wcdaCJOHB+w8Stkrjq5slk+APL8jdVfzs76ixhKi3
6CQ+4ciRbNYvbfLXv5wyIZSzug/92gj/oqP+nEyEbw70jpjIBj8jPUVu2cibJoiU
dQzyhsTDTK5xTmZSHtTaGMXQYCwis1jKULst2AIWyoVZqiGBMAQXKXkGfgfemAP9
WHKSvJJF7fYJzm7YvtMcQfGsWN6Te2Yb+Clb2ZKfnOw4wFvZPkoC
-----END CERTIFICATE-----
','2026-12-18 02:00:00.000000');
CREATE TABLE tariffs (
	id INTEGER NOT NULL, 
	valid_from DATE NOT NULL, 
	rates JSON NOT NULL, 
	examples JSON NOT NULL, 
	student_percent INTEGER NOT NULL, 
	rare_multiple INTEGER NOT NULL, 
	basis TEXT NOT NULL, 
	CONSTRAINT pk_tariffs PRIMARY KEY (id)
);
CREATE TABLE topic_records (
	topic_id INTEGER NOT NULL, 
	record_id INTEGER NOT NULL, 
	CONSTRAINT pk_topic_records PRIMARY KEY (topic_id, record_id), 
	CONSTRAINT fk_topic_records_record_id FOREIGN KEY(record_id) REFERENCES records (id), 
	CONSTRAINT fk_topic_records_topic_id FOREIGN KEY(topic_id) REFERENCES topics (id) ON DELETE CASCADE
);
INSERT INTO "topic_records" VALUES(1,3);
CREATE TABLE topics (
	id INTEGER NOT NULL, 
	slug TEXT NOT NULL, 
	title TEXT NOT NULL, 
	description TEXT NOT NULL, 
	published BOOLEAN NOT NULL, 
	CONSTRAINT pk_topics PRIMARY KEY (id), 
	CONSTRAINT uq_topics_slug UNIQUE (slug)
);
INSERT INTO "topics" VALUES(1,'cau-duong','Cầu đường','',0);
CREATE TABLE unread_scans (
	file_id INTEGER NOT NULL, 
	CONSTRAINT pk_unread_scans PRIMARY KEY (file_id), 
	CONSTRAINT fk_unread_scans_file_id FOREIGN KEY(file_id) REFERENCES files (id) ON DELETE CASCADE
);
INSERT INTO "unread_scans" VALUES(1);
CREATE TABLE uploads (
	id INTEGER NOT NULL, 
	owner_id INTEGER NOT NULL, 
	request_id INTEGER, 
	is_letter BOOLEAN NOT NULL, 
	name TEXT NOT NULL, 
	media_type TEXT NOT NULL, 
	content_encrypted BLOB NOT NULL, 
	CONSTRAINT pk_uploads PRIMARY KEY (id), 
	CONSTRAINT fk_uploads_owner_id FOREIGN KEY(owner_id) REFERENCES users (id), 
	CONSTRAINT fk_uploads_request_id FOREIGN KEY(request_id) REFERENCES requests (id)
);
INSERT INTO "uploads" VALUES(1,1,5,0,'thẻ.png','image/png',X'67414141414142724A4A4F6739596675506E44577643422D5A795777434C5A434143427238706C61797045555A4B63634563744163585377364979797347393142475F477A2D54586F574D576F347677677A2D41486F645857306F31743864786E5345526B47754D6470616A676F4F5961446E4D3241794B707A7A436A4F6630486435643744304E5054424D593376575A4D56685F6469375A7373664A5443726849676553636135664335356E4B4E594857597273394473395353314844326B4E466E6B4A32433975687734516E545654416259783677687435564C525151476B6E476B747130307830686F4F6F414B63744A66796B66752D6E6E76427A7977615845656C34577A467A4538596B545A78704A7341703949674F6C787273513135695746463459736E3142695038685534726C4B716349755469646D6D676978466F7A695A4957714736794C424B49373270474E506F6E5474704259303552384D6779547A374D706438694D305155446D65544673306542794D394E3230464B596D625F414475514E58457971764D4F4A634835486A346D324236677257746C4E5175345452497437777A39355A6639736542676D56466368367559776B3330317633684A486E41496E6D6C6A43746547683568682D42494333654353676D44376377455F514A6C547367716E7A37723731674E502D51425378496945412D63504D334848696464774E5A656B6D655947646758714746317570547271554D68396D77434235646A636D77644D54717971494630526B39626271736A7144335F4C644A31376553697833353153335358765645553547625439475547645163566C6F335133716642497153474247565A74692D457A767765717A47596C66726B506D4B575A58626252797342774B79784F7331724F356132704244377378314E2D41314A3050516E4F78374C444A36535430424E366E6E4D49596F4E6271665859767254777A30354861614B3550384D2D30327A4436487A4A4D624B796653627131453733714376593264526E79525237535F6C785356716B37326E6D666E7638494E5572514A7757625750354C53664F7762646B46305668415F557775735262484870515F723947786474315239314A394E6D6C7A4C55514B675666775A42754F3362486468594C6674486E5131724458537A4B614A38327877384C6F575F6B456353382D3565455837566377524E73506F5455786A78377A63725958644D6E625736304F594277423069466B4E5A63757341495874584255743631324A31684272464D65483249505A757242723246726D7855785553724C6E654E5A45755A4A2D5F5A706B3848335F5F');
CREATE TABLE users (
	id INTEGER NOT NULL, 
	email TEXT, 
	phone TEXT, 
	email_confirmed BOOLEAN NOT NULL, 
	full_name TEXT NOT NULL, 
	name_words TEXT NOT NULL, 
	id_number_encrypted TEXT NOT NULL, 
	id_number_digest TEXT NOT NULL, 
	workplace TEXT NOT NULL, 
	category TEXT NOT NULL, 
	note TEXT NOT NULL, 
	language TEXT NOT NULL, 
	state VARCHAR(32) NOT NULL, 
	roles JSON NOT NULL, 
	is_staff BOOLEAN NOT NULL, 
	is_sample BOOLEAN NOT NULL, 
	created_at DATETIME NOT NULL, 
	last_used_at DATETIME NOT NULL, 
	password_hash TEXT NOT NULL, 
	must_change_password BOOLEAN NOT NULL, 
	failures INTEGER NOT NULL, 
	locked_until DATETIME, 
	totp_secret_encrypted TEXT NOT NULL, 
	totp_last_step INTEGER NOT NULL, 
	oidc_issuer TEXT, 
	oidc_subject TEXT, 
	CONSTRAINT pk_users PRIMARY KEY (id), 
	CONSTRAINT uq_users_email UNIQUE (email), 
	CONSTRAINT uq_users_oidc_issuer_oidc_subject UNIQUE (oidc_issuer, oidc_subject), 
	CONSTRAINT uq_users_phone UNIQUE (phone)
);
INSERT INTO "users" VALUES(1,'mau1@example.org',NULL,1,'Độc Giả Mẫu','','gAAAAABrJJOgs3Dpr7KBDgqM7aPhvxWu4Q0h6kpWnwbbGplQGhd1w9NTXr_p5NinUpAPcaByGVc8QUjJakZt8MYXDoLESOJrZQ==','','','10','','vi','active','[]',0,0,'2026-12-18 02:00:00.000000','2999-01-01 00:00:00.000000','$argon2id$v=19$m=19456,t=2,p=1$QuOoM3Grdn9Y+pIlj16QPw$QD06AwVDbYjpqebZ5QRyvg8Hd7XnjWpbhye4AqG6mLE',0,0,NULL,'',0,NULL,NULL);
INSERT INTO "users" VALUES(2,'mau2@example.org',NULL,1,'Người Dùng Mẫu 2','','gAAAAABrJJOgehChcQYQ5QbBRihhmFQw7Yg2e7ZtDqIHfqENn7d5PQcUxpW7i9MFB5pHF1GiCXaK9izitEVh_N7SFyMf7KEfZg==','','','10','','vi','active','["archivist"]',1,0,'2026-12-18 02:00:00.000000','2999-01-01 00:00:00.000000','',0,0,NULL,'gAAAAABrJJOg84VD7mXeYLyYO_aNFEz3lqOAf2n4zVSw4Wnd5cCAIOe4INIR0d0Qge61Gs9gLWflQYwDsN5MG2Gb4mFbqoXK_-6rPoQJGNNyi2Bpv3QmfXbZUwQbUpSq7HSaFoXsKg-X',0,NULL,NULL);
INSERT INTO "users" VALUES(3,'mau3@example.org',NULL,1,'Người Dùng Mẫu 3','','gAAAAABrJJOglQoAAT8iEXlLJsdG6fOZGaRwG4YkPe3FRD42xg9WSg0p6AFaTIJALC-KVj3GCdBtwresvnhZ5eTImejro5lqAQ==','','','10','','vi','active','["approver"]',1,0,'2026-12-18 02:00:00.000000','2999-01-01 00:00:00.000000','',0,0,NULL,'gAAAAABrJJOgJZDdn13W5bxa9TOGnsxiJMIYJ-3cp8pOmJRoz8zZE3Bunr4GhLph3Ki8JvYmOKjwppP5y7WWbPI4FqGjKFuNBlwoZPEbV70hqQ-98mNtz__vX8urKgs4IKB542e8p-9R',0,NULL,NULL);
INSERT INTO "users" VALUES(4,'mau4@example.org',NULL,1,'Người Dùng Mẫu 4','','gAAAAABrJJOgU3ooYZIdO_4JHcR_mBfldAeUNYiocCJhTk0cxru3AbMlmRjNJ5fFFNdWi1k0_gx10SM-nYR5P9wdr4d-AxbImQ==','','','10','','vi','active','["cashier"]',1,0,'2026-12-18 02:00:00.000000','2999-01-01 00:00:00.000000','',0,0,NULL,'gAAAAABrJJOgsUYlGg7QFD54sE1wck8FT28EEfWDIljBC9TmIkKN3ie-Sb9tSrBI4rhjEcnlSHIITnYAFieDxwM-iYq9XTc2MoRe_G2GPikufeiflnvvUMi5YIeApncRg69k-W2Os7RG',0,NULL,NULL);
INSERT INTO "users" VALUES(5,'mau5@example.org',NULL,1,'Người Dùng Mẫu 5','','gAAAAABrJJOgokujr-RI2P11BD3plFYrTM0NnCz4H9g1P5jkyTyo9_EiVcfRU3Q0CUj11wdYZDnq8tr-VxdKTMrn8auA41J1Cg==','','','10','','vi','active','["administrator"]',1,0,'2026-12-18 02:00:00.000000','2999-01-01 00:00:00.000000','',0,0,NULL,'gAAAAABrJJOgWHpEXyMwPThev7P192KjBfnhkZ2rKlOkbVM35keAzKloeB_eKqKsHEtf9IM63ps6xVXZy3ZkD1Agm0wKAG-Go-T9E38wSjGYePo5jrBg18DmDaEFYgKmxyW7ArOX36f6',0,NULL,NULL);
CREATE INDEX ix_audit_entries_actor_id ON audit_entries (actor_id);
CREATE INDEX ix_audit_entries_at ON audit_entries (at);
CREATE INDEX ix_audit_entries_kind ON audit_entries (kind);
CREATE INDEX ix_audit_entries_record_id ON audit_entries (record_id);
CREATE INDEX ix_audit_entries_subject ON audit_entries (subject);
CREATE INDEX ix_index_changes_applied_veil ON index_changes (applied, veil);
CREATE INDEX ix_jobs_state_due_at ON jobs (state, due_at);
CREATE INDEX ix_jobs_subject ON jobs (subject);
CREATE INDEX ix_packages_fingerprint ON packages (fingerprint);
CREATE INDEX ix_packages_identity ON packages (identity);
CREATE INDEX ix_users_id_number_digest ON users (id_number_digest);
CREATE INDEX ix_users_is_staff ON users (is_staff);
CREATE INDEX ix_users_state ON users (state);
CREATE INDEX ix_mails_sent_at ON mails (sent_at);
CREATE INDEX ix_mails_user_id ON mails (user_id);
CREATE INDEX ix_notices_user_id ON notices (user_id);
CREATE INDEX ix_records_access ON records (access);
CREATE INDEX ix_records_changed_at ON records (changed_at);
CREATE INDEX ix_records_closed_until ON records (closed_until);
CREATE INDEX ix_records_fonds_id_visible_level ON records (fonds_id, visible, level);
CREATE INDEX ix_records_level_visible ON records (level, visible);
CREATE INDEX ix_records_link_id ON records (link_id);
CREATE INDEX ix_records_link_key ON records (link_key);
CREATE INDEX ix_records_package_id ON records (package_id);
CREATE INDEX ix_records_parent_id_visible_ordinal_id ON records (parent_id, visible, ordinal, id);
CREATE INDEX ix_requests_awaits_reply ON requests (awaits_reply);
CREATE INDEX ix_requests_due_on ON requests (due_on);
CREATE INDEX ix_requests_reader_id ON requests (reader_id);
CREATE INDEX ix_requests_submitted_at ON requests (submitted_at);
CREATE INDEX ix_saved_searches_user_id ON saved_searches (user_id);
CREATE INDEX ix_sign_ins_user_id ON sign_ins (user_id);
CREATE INDEX ix_copies_deleted_at ON copies (deleted_at);
CREATE INDEX ix_copies_last_day ON copies (last_day);
CREATE INDEX ix_copies_request_id ON copies (request_id);
CREATE INDEX ix_events_request_id ON events (request_id);
CREATE INDEX ix_files_checked_at ON files (checked_at);
CREATE INDEX ix_files_package_id ON files (package_id);
CREATE INDEX ix_files_record_id ON files (record_id);
CREATE INDEX ix_files_sha256 ON files (sha256);
CREATE INDEX ix_invoices_request_id ON invoices (request_id);
CREATE INDEX ix_invoices_state ON invoices (state);
CREATE INDEX ix_results_state ON results (state);
CREATE INDEX ix_topic_records_record_id ON topic_records (record_id);
CREATE INDEX ix_uploads_owner_id ON uploads (owner_id);
CREATE INDEX ix_uploads_request_id ON uploads (request_id);
CREATE INDEX ix_copy_files_copy_id ON copy_files (copy_id);
CREATE INDEX ix_copy_files_sha256 ON copy_files (sha256);
CREATE INDEX ix_items_invoice_id ON items (invoice_id);
CREATE INDEX ix_items_record_id ON items (record_id);
CREATE INDEX ix_items_state_last_day ON items (state, last_day);
CREATE INDEX ix_payments_invoice_id ON payments (invoice_id);
CREATE INDEX ix_payments_received_at ON payments (received_at);
CREATE INDEX ix_refunds_done_at ON refunds (done_at);
CREATE INDEX ix_refunds_invoice_id ON refunds (invoice_id);
CREATE INDEX ix_result_entries_request_id ON result_entries (request_id);
CREATE INDEX ix_copy_sources_copy_id ON copy_sources (copy_id);
CREATE INDEX ix_copy_sources_item_id ON copy_sources (item_id);
CREATE INDEX ix_copy_sources_record_id ON copy_sources (record_id);
CREATE TRIGGER audit_entries_no_update BEFORE UPDATE ON audit_entries FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'this row cannot be changed'); END;
CREATE TRIGGER audit_entries_no_delete BEFORE DELETE ON audit_entries FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'this row cannot be changed'); END;
CREATE TRIGGER invoices_no_update BEFORE UPDATE OF code, request_id, category, lines, total, issued_at, pay_by ON invoices FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'this row cannot be changed'); END;
CREATE TRIGGER invoices_no_delete BEFORE DELETE ON invoices FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'this row cannot be changed'); END;
CREATE INDEX ix_intake_results_run_id ON intake_results (run_id);
CREATE INDEX ix_link_targets_record_id ON link_targets (record_id);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('jobs',23);
COMMIT;
