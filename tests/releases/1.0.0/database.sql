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
INSERT INTO "audit_entries" VALUES(1,'2026-12-18 02:00:00.000000','intake.run',NULL,'1','1 read, 0 unchanged',NULL,'c75f4cb6e4d46f9d335873668467161de1bfe48c6d3f966fbfa77976ff8cc739');
INSERT INTO "audit_entries" VALUES(2,'2026-12-18 02:00:00.000000','request.sent',1,'YC-2026-000001','certified',NULL,'d13f6df2248d6f8d8d880b1e307b4cfa4e4a975ddd92fed9779fe957867884c4');
INSERT INTO "audit_entries" VALUES(3,'2026-12-18 02:00:00.000000','decision.approved',2,'YC-2026-000001','',3,'2ec41de4882dfc13e6d20485fe303452e97b3f4999ff73bd4796df8153ba6193');
INSERT INTO "audit_entries" VALUES(4,'2026-12-18 02:00:00.000000','payment.settled',4,'PD4049271158','21000 đ, counter, confirmed PD4049271158',NULL,'7ed485af7351e9a8d45b03ce6d7a8b2897dbf358a39ad0f26a51a8a838b987a8');
INSERT INTO "audit_entries" VALUES(5,'2026-12-18 02:00:00.000000','issued.certified',NULL,'YC-2026-000001','copy 4874B',3,'a1b1bb596ac4bb7cbee7e45d6ba3622ff7a385c53adc568efad3a3d755e8ddab');
INSERT INTO "audit_entries" VALUES(6,'2026-12-18 02:00:00.000000','request.sent',1,'YC-2026-000002','view',NULL,'00159f27e1df088ce379f042815d3e903f16ac304cd0c0681b3332a028309c5e');
INSERT INTO "audit_entries" VALUES(7,'2026-12-18 02:00:00.000000','decision.approved',2,'YC-2026-000002','',3,'f48305e8d522dcc4c3642c55c36df8a8feb5072b538a41e3fdbf13ddf5143a26');
INSERT INTO "audit_entries" VALUES(8,'2026-12-18 02:00:00.000000','payment.settled',4,'PD0011726380','6000 đ, counter, confirmed PD0011726380',NULL,'65fbae593dca001119dc15c989a2f506ac7c041120057e7ef989781a61b7afde');
INSERT INTO "audit_entries" VALUES(9,'2026-12-18 02:00:00.000000','issued.view',NULL,'YC-2026-000002','copy RW78F',3,'a3a14f0f3214013ed102b7890c25c67fd2f25b0a032d4dd579c67c831680391f');
INSERT INTO "audit_entries" VALUES(10,'2026-12-18 02:00:00.000000','request.sent',1,'YC-2026-000003','dip',NULL,'ee6b9eddf0b3aeb72ef352d3f261ef5f7eb0915b9b11b731de1478b83349a805');
INSERT INTO "audit_entries" VALUES(11,'2026-12-18 02:00:00.000000','decision.approved',2,'YC-2026-000003','',4,'4d85f047e4bb20724081c3f1f9e885f649d830311d9a377340b4852b86a447fd');
INSERT INTO "audit_entries" VALUES(12,'2026-12-18 02:00:00.000000','request.sent',1,'YC-2026-000004','plain',NULL,'4e52a79aa2a04e84c02f15dd7627584767d01440489bacd07b811ac19061920f');
INSERT INTO "audit_entries" VALUES(13,'2026-12-18 02:00:00.000000','decision.refused',2,'YC-2026-000004','',4,'f841aa9e1ff628628ba126f384c5795861d2298f01544daa101be09d11e264bc');
INSERT INTO "audit_entries" VALUES(14,'2026-12-18 02:00:00.000000','request.sent',1,'YC-2026-000005','plain',NULL,'82bdbb8b2c13ae41a903287d012948479a883c757954e5d71c351c31ce5e3ea9');
INSERT INTO "audit_entries" VALUES(15,'2026-12-18 02:00:00.000000','request.sent',1,'YC-2026-000006','synthesis',NULL,'86b84cd2a3ba097b9be12ceeddd2933d04967a1eb765cd29406ef2a054950b80');
INSERT INTO "audit_entries" VALUES(16,'2026-12-18 02:00:00.000000','decision.approved',2,'YC-2026-000006','',NULL,'3c257f3cbd515b0e5c0306545ed7af294728b5fc092b474ad08c1df25179176a');
INSERT INTO "audit_entries" VALUES(17,'2026-12-18 02:00:00.000000','payment.settled',4,'PD1942953687','100000 đ, counter, confirmed PD1942953687',NULL,'8bf38278de171571f9d767465f2637fdda41b10f1ca8b61f1f3a6e67c7903ac0');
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
INSERT INTO "copies" VALUES(1,'4874B-NK44A-HHS01-4G6NZ','certified',1,'Độc Giả Mẫu','gAAAAABrJJOgltY7PjCD0_WSdWpcY6ORx8XfpGrQOJaVnZIcZ9KjhoqtBv_gGTeXsBi6ktQzuoK4LfpmCUIhoyhUsCrbTJ6dmg==','Làm hồ sơ','2026-12-18 02:00:00.000000',NULL,'2027-01-02',NULL,'Lưu trữ lịch sử tỉnh Mẫu (THỬ NGHIỆM)',1,NULL,'');
INSERT INTO "copies" VALUES(2,'RW78F-TS8MX-WMDFZ-ME2QS','view',2,'Độc Giả Mẫu','gAAAAABrJJOg9lk64Gvu6G9S6OMjDLR94tzs5TzQupAHOJO8HZhgTJfuASI58zvguRDn_HSG0Ql_vU4324jIF2uZabdtwsalfw==','Làm hồ sơ','2026-12-18 02:00:00.000000',NULL,'2027-01-02',NULL,'',0,NULL,'');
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
INSERT INTO "copy_files" VALUES(1,1,'P1.2020.01.0000001.png','image/png',7799,'33806924f81b1239b0fcd4f529d26203d80a6a112958aa83c7e56b99e6b8c0da',0);
INSERT INTO "copy_files" VALUES(2,1,'P1.2020.01.0000001.png.p7s','application/pkcs7-signature',2041,'de47587e73dcacacf6f2292d346d9f8bb73762ab46aa78c887c901f2be4118f7',0);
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
INSERT INTO "facts" VALUES('audit head','[17, "8bf38278de171571f9d767465f2637fdda41b10f1ca8b61f1f3a6e67c7903ac0", "e3d7bd8977e4e92824343430b96b2aa6c15c7c232b5b3a7193710c41b12ad71e"]');
INSERT INTO "facts" VALUES('key fingerprint','563911c278ad5722a664163edd74f275cfeca6f6345bb83af068d16a905938c0');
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
INSERT INTO "invoices" VALUES(1,'PD4049271158',1,'10','[{"charge": "copy_page", "code": "P1.2020.01.0000001", "quantity": 1, "record_ids": [3], "rate": 1000, "multiple": 1, "percent": 100, "amount": 1000}, {"charge": "certification", "code": "P1.2020.01.0000001", "quantity": 1, "record_ids": [3], "rate": 20000, "multiple": 1, "percent": 100, "amount": 20000}]',21000,'2026-12-18 02:00:00.000000','2026-12-25','paid');
INSERT INTO "invoices" VALUES(2,'PD0011726380',2,'10','[{"charge": "read_dossier", "code": "P1.2020.01", "quantity": 1, "record_ids": [3], "rate": 6000, "multiple": 1, "percent": 100, "amount": 6000}]',6000,'2026-12-18 02:00:00.000000','2026-12-25','paid');
INSERT INTO "invoices" VALUES(3,'PD8196184261',3,'10','[{"charge": "copy_page", "code": "P1.2020.01.0000002", "quantity": 1, "record_ids": [4], "rate": 1000, "multiple": 1, "percent": 100, "amount": 1000}, {"charge": "certification", "code": "P1.2020.01.0000002", "quantity": 1, "record_ids": [4], "rate": 20000, "multiple": 1, "percent": 100, "amount": 20000}]',21000,'2026-12-18 02:00:00.000000','2026-12-25','open');
INSERT INTO "invoices" VALUES(4,'PD1942953687',6,'10','[{"charge": "synthesis", "code": "", "quantity": 1, "record_ids": [], "rate": 100000, "multiple": 1, "percent": 100, "amount": 100000}]',100000,'2026-12-18 02:00:00.000000','2026-12-25','paid');
CREATE TABLE items (
	id INTEGER NOT NULL, 
	request_id INTEGER NOT NULL, 
	record_id INTEGER, 
	pages TEXT NOT NULL, 
	counted_pages INTEGER, 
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
INSERT INTO "items" VALUES(1,1,3,'',NULL,'ready','',NULL,'',2,'2026-12-18 02:00:00.000000','','open','2027-01-02',1,0,0);
INSERT INTO "items" VALUES(2,2,3,'',NULL,'ready','',NULL,'',2,'2026-12-18 02:00:00.000000','','open','2027-01-02',2,0,0);
INSERT INTO "items" VALUES(3,3,4,'',NULL,'approved','',NULL,'',2,'2026-12-18 02:00:00.000000','','open','2027-01-02',3,0,0);
INSERT INTO "items" VALUES(4,4,4,'',NULL,'refused','',NULL,'Ý kiến',2,'2026-12-18 02:00:00.000000','',NULL,NULL,NULL,0,0);
INSERT INTO "items" VALUES(5,5,4,'',NULL,'submitted','',NULL,'',NULL,NULL,'',NULL,NULL,NULL,0,0);
INSERT INTO "items" VALUES(6,5,5,'',NULL,'submitted','',NULL,'',NULL,NULL,'',NULL,NULL,NULL,0,0);
INSERT INTO "items" VALUES(7,6,NULL,'',NULL,'paid','',NULL,'',2,'2026-12-18 02:00:00.000000','','open','2027-01-02',4,0,0);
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
INSERT INTO "link_targets" VALUES('b8303a84c00082725fa479407ae8b990',3);
INSERT INTO "link_targets" VALUES('2ff7b342e7cb4c764fab6f23c8d34e4e',3);
INSERT INTO "link_targets" VALUES('3e6f5a5e110f3ffc6feac265adeb2b54',4);
INSERT INTO "link_targets" VALUES('c0b48df45289d84203b939eef678792e',4);
INSERT INTO "link_targets" VALUES('8d82a4f3fa574b048910f07ad0418a4b',5);
INSERT INTO "link_targets" VALUES('b3ecfd382c2d247e90a4a683951ab96c',5);
INSERT INTO "link_targets" VALUES('ab572fbdcf39ecc3d1e867c82029fe7f',6);
INSERT INTO "link_targets" VALUES('c391b49e2b0a9f84de81ac776b7a4372',6);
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
INSERT INTO "mails" VALUES(1,1,'mau1@example.org','Yêu cầu YC-2026-000001: Cơ quan lưu trữ đã tiếp nhận yêu cầu','gAAAAABrJJOgvX704VYVJrNSBeUkmXzmdRt0UhgM_TgEU4zS_tY6EnwJDULVY0w4KLVoonVQvbYTWFX6F4W5ylwzjg-7FHBbWJsoW7SASDkQ4b-EMVPE81hGWlHcl-ZQhUFjxcH06SFOyoYmfYPgABUMppOc1TtuVwTNm0BFIu_dzXOZ2PhZaF0Siws6KgB-rAVl0r7anbpWQOnuzFkL77ymNFSlhYhjgzJ9gMPNhjzf8xB97QVe7bveyoDMkvu1329wgB2_ucOFNaBbBKMN3p4hRGSIDzKZR2CDrAj1QQ6gs-JjRLmG7k4=','2026-12-18 02:00:00.000000',NULL);
INSERT INTO "mails" VALUES(2,1,'mau1@example.org','Yêu cầu YC-2026-000001: Đã duyệt 1 mục, thời hạn đến hết ngày 02/01/2027','gAAAAABrJJOg7aT62qVoa6QTtuW2Zj8TXCvF51s0qbvQ69Es0qykKr_LsZyd8sSVyvQJaW8GHidKkjAGNOYzseLBIxNktMMcM9yZwSsbg19e5H7sOHkMTR_j462_GCGqAMkninOdhpXFUR0JtdjT7WSgUnYsd1JA-fIBG-2zvvmkcQJeHwCwQU1CCfQrcPrgYVpt75XcUSpVqLkhLfG1zcB-cY0OrnGp64xwlrDXIrkLglo3tjtPaF7Pw49YYL816Sq02Vjlevxv9-Fs1Bbhvowg4YZcAmU1xKH9MrZaso5d7Nn_6rA3vdU3PatddN4_VsmZY9tjJqzO','2026-12-18 02:00:00.000000',NULL);
INSERT INTO "mails" VALUES(3,1,'mau1@example.org','Yêu cầu YC-2026-000001: Vui lòng thanh toán 21.000 đ, chậm nhất ngày 25/12/2026','gAAAAABrJJOgJ2yMNL7fhkgmjt7uipatXfX9-THHNOJN7ubAx9srZ3I1C_eRvNujWqSbqaMYk-_i2mPUND4MLHpAEuotkJBxRGT0_qLehRiT-ny0dMIgbi-kS-Wi3PKEYbAGK_nWvPM1SijMP6_0p7gMjkzb1e4WkNXVCck79H7WQZsm8RCoT0XT2pX7KH-N2U9SXD-UvBpTtvwZHqadHTHiAJ_toHOr1DL1H14dUwnBS85WapRn7Pnbe5pyjCpcDkKKzLkFxQWe0uaJn0Zb3B02nK2kBfPAifwWJUV2QOS0Mq5CGMHD497WPFRtQkQEkKtfaimEyB3J','2026-12-18 02:00:00.000000',NULL);
INSERT INTO "mails" VALUES(4,1,'mau1@example.org','Yêu cầu YC-2026-000001: Khoản thanh toán của bạn đã được xác nhận','gAAAAABrJJOgMducNorb7O78naGfs7UigQcAm0cSPOGfpoNDv5u7rDMImwMTWJCLuHRrgEIo7B5Tyrnu3q0-VKO59ZZI7zcYvak4S0mXvTL8tVpDXeBgtMDsX5IixQgAfL6kX2cKlFCbF7jlvNd6kaZk8jxz6gYdBUa6OeEPutY3PaQ2P-bR1IqjR_ZdY4ZgniYHkExQH9UA5Z9A2LPnjsDx4d9oUFHR0AAPu8l5dGvMIpWngV_bXT4neb7RVdV6e_2C8F2UqEbT2UORXXNWJ2bDc2fq38Y-N-W6d91e2q7ffQk-cDd6Dnj2j8i83Mc4q3AZ9YzYWFjo','2026-12-18 02:00:00.000000',NULL);
INSERT INTO "mails" VALUES(5,1,'mau1@example.org','Yêu cầu YC-2026-000001: Đã có kết quả','gAAAAABrJJOgknUOleLMwuxWKWZfuSVc9EJloNkK1_a0_NImbcqFIs1YfMxQFtj20AlrEYyuLFbNOxWt-UDMoBZtkcBV-ySlsTWTTSSOUW7-Hatz9nIQJXxXPW-4wbe00k1u7So5nIUgGFxBge7bbEVELIFtiK0_xtVokaadHF3sZBuoZp1VNPpJ7b8-NIeMwcS13hlQiysFHepRXMWZn_Ef0KmMYInsU8tTY2pM3eNespAD8HW8sumXNltJJD5Xiy29VKLtmb7IjL15XffB1a5Kjg28DFX2ZsDV7AcyYnzCvAiHfWaC2NgKOb4gT2a4tqSTw7EjgYMLoDb1pBZOpE5wbybVvpiUwg==','2026-12-18 02:00:00.000000',NULL);
INSERT INTO "mails" VALUES(6,1,'mau1@example.org','Yêu cầu YC-2026-000002: Cơ quan lưu trữ đã tiếp nhận yêu cầu','gAAAAABrJJOgLzp7sca6UvVOcusGT-dCKhAlQaV-WsW312yepcTMbUuKElldQXljTDXCDbhbrjtFSeMvq7y_aaG3t-Qj1zannLalLJbqV8xT3tgih-JIHJCnqLUUMc8rqVGoL4SLyXa7u-tFWuoD3IJSimYBWfbV--DDzAkzN4AzUK0XFfr9Kt07B3kv1qXN6GPeyTItU1j3UOypW_-T_s7WX3HAZFUhKHzXU2_YFKnKNp8N2dx2XT-vfAneltd6TpeKQ1dRODx4Quj-PFJxJ0Iq5-dZ7dH3yPGLY80WSlsKx_2qqtMJqvc=','2026-12-18 02:00:00.000000',NULL);
INSERT INTO "mails" VALUES(7,1,'mau1@example.org','Yêu cầu YC-2026-000002: Đã duyệt 1 mục, thời hạn đến hết ngày 02/01/2027','gAAAAABrJJOgYX-rIpjfKOW83WS5cFNAykUUnoSqRgBrKJ7_m7EUb4kv2S_oSPoVf-WndTLQgPHi8yxVe9KtH-_ytOMSbnYc57mZCFikWKqoNgSbYHMjAGJnx3o-vx1kKMUiqI9rOnbgziWCIu1DMlwnVqoumaRsF51dhmBz5CmvBTuWUJELgRYILuf5Ob6myDm1DL-gk4eoE5TKe01uFAcL4oQSC8m67Tv9p8A3ltEUoc9RwU4WNxFsfU2knyeFM8-tZLsGi57F2Jnu2UuYek_EL_LxWEJZFNk7o6IkP0U1eY4vRSiFv5P4h2NEJ8TN5GhIbHrJZfNG','2026-12-18 02:00:00.000000',NULL);
INSERT INTO "mails" VALUES(8,1,'mau1@example.org','Yêu cầu YC-2026-000002: Vui lòng thanh toán 6.000 đ, chậm nhất ngày 25/12/2026','gAAAAABrJJOg6gcUBpTSMkKlxYgC92Ks720B8WQkEaOeGO0kUlSJjcSYQ2BTW7ni6cQE0fmu8_PcVzps71KqWghrfbaDWljjVRhJvDeoBpJXldV3GWvbkYgw-SwJrNlUwveAEM2XUNYKULN6QU9SBfG66mDUfvk1aPcA5wjW5j882DzAlcKXMvJhtQZW6zXyLODMRHIIMl8fqSNo6CGev57he9Yl4Sa9MLc3tWp76RMPTZiRfLWWN4TI254RcRGHam0kn1RjkIraaoxDLczAgzCPiTERpvN6kiBHi3wUPudKQJNK1s1uKylQDxpWcoe1gRr5SygZ1ID8','2026-12-18 02:00:00.000000',NULL);
INSERT INTO "mails" VALUES(9,1,'mau1@example.org','Yêu cầu YC-2026-000002: Khoản thanh toán của bạn đã được xác nhận','gAAAAABrJJOgYOOt4DgKiTtdQ7zTcAs2ed01m83WQgaC53a3mufDrL__IvmIQ_q15xocoNBUNdn8UHBMf4fe7kcnUvwMFQCro5SGjo7vjFRGD7VRdOLWQaCOp8JH9xTq-PIa5__39Ioccu3J5G8nOpJlW_VUzXO4ygMh67E9FO8i-rzVE7bCYUBij4vEkamcIl78cXxbK_K0-LO8LwlB4rjBNQxlbqpCylyigwhK-11dxR-DUWRGc4L1mJb8yR5QiB_B-B5HYP7dRNMS9cBYCI9bYBmXCE6QdJfwiCps4nY2YnVZaAG4FWD0ZlELoK-mADNJ8ObvMNIg','2026-12-18 02:00:00.000000',NULL);
INSERT INTO "mails" VALUES(10,1,'mau1@example.org','Yêu cầu YC-2026-000002: Đã có kết quả','gAAAAABrJJOgDqxuFXChgBZizrOABRKOLlNoReKN5dOm6qvjti0rX2ilk4G0OORvyMz3utmS8rzHlPB1CUNBQ-btJpDVJyvDY8T3dSinxKOPgcolXI6UfmcqJbGpGzpwqvRUcbmahOzgacqkZKRy1aR3H6aADR-h4_bVGc5Qh2U6BoYzSPxCB5RbSplLFK4dLaPm6H7Xo5qaGehHK3SAY-aRYdn86Rsd74G60iMyumhbCwvJE2Lh0ewbGcab0PZruPutrVz4aA7QhcpVizW6xXWD7e2Wfp2tQUj1RdFSCJAtvzL93ulVklMBlTfReSkQGJSPeDJyCiI032wkfa7vKVwXshC5DbbcjQ==','2026-12-18 02:00:00.000000',NULL);
INSERT INTO "mails" VALUES(11,1,'mau1@example.org','Yêu cầu YC-2026-000003: Cơ quan lưu trữ đã tiếp nhận yêu cầu','gAAAAABrJJOgISlbiOdpUx_V_whfMY25LPuOM0f-hK8b7Y5tovo4fzoRGij4QbRI9oKXGni9eGYuuEsqIEtmBkCbtHVhNe_1mt_vfyiSiFs6eAR2sdvLigQss4DEEbIIIV2umE10WbgUbTQTYF8Riw3t9l3ZnhxiprbO0mFbyF-Stkvq5jzTQFgE1I6C_DGUOZpAEHGgKrXiU6hoX1SzIH5juFy_NTFu5V9AjQnFEhrU-Q_EY-kLMyQOYKYFAh1p_CL-DjQUd_mMKXh0ilSWqe2GMz87HPrEORlsvkzTH7zbD48-xgjQm6k=','2026-12-18 02:00:00.000000',NULL);
INSERT INTO "mails" VALUES(12,1,'mau1@example.org','Yêu cầu YC-2026-000003: Đã duyệt 1 mục, thời hạn đến hết ngày 02/01/2027','gAAAAABrJJOg954HifHZYCJpCSynebQilzoRjVENfzrikdr9rmu5a8F9ZMyMlbp9kd57S8F4dFN7UP61LLhL7gBVNSw18FccKVHAbWnDKiR-eW5KUFdqwQmfb4KNiAEBN2mPCqSQ1mELlgT-XSIXYG2gEyXm0aZmjQWCsyoPhSY9TFQQfbply2svvtO6s1hw_FnlnoDcb0qz6iXDD4DGQJqbplXha6RMxlhMv1kAs05Oy72o-SINMKGbEyHCOnKP1Ev2JpXXUoPTsM2dbaYxPyVdGdZU4Rzl6fWi6YvCOJeospzUwElbGtq60gboySvvjl5GwgV7kXv5','2026-12-18 02:00:00.000000',NULL);
INSERT INTO "mails" VALUES(13,1,'mau1@example.org','Yêu cầu YC-2026-000003: Vui lòng thanh toán 21.000 đ, chậm nhất ngày 25/12/2026','gAAAAABrJJOgn2uExoCOJnGV1KshvhgpiM1GFI-yk89SiBySZqUgq0daDpHNc_AENkK3vQSVN-zhhK6XPuFl0Vm3DVVr0w8Zoia99Jb2o9qJOsjEhzOJVSyPebaVcQnzbzEQrbaZcImxNJK33FJAsiRsg36Eb37-nCZVAnK06EYmgA0V2AifFCr-rqAkGvmZ9f04N33dIz1sJD8J9FpY5clJtfzT2XNd-k3icqiPD1pdKwIWyLaBzfYQj2fWpmJv6tnDLsQNdPRBB09030ViHOuQLEjk6lkAYiVCvUStxtY6geEYy1ecMIgTC5XCcqLPleFG8WkGFGnr','2026-12-18 02:00:00.000000',NULL);
INSERT INTO "mails" VALUES(14,1,'mau1@example.org','Yêu cầu YC-2026-000004: Cơ quan lưu trữ đã tiếp nhận yêu cầu','gAAAAABrJJOgW40H85ExLP8EycAO0kgIADs8-1rgCo47XU5Dcy3Wh0KkBJCVSpMOhPseu1dXpDfMSFyopVfmlPVHNPRmjS3R3iAxXdqJBUIuwpK95Kw6Hv-yHca1XUqwAkF1bt0WBlNt-yu4kk4SCTNDgo68hQ9buzzZHYZbPw7cqC9ocFsWcF-cb5UUNYkyRY-Mw6jtL9-65gywbyXzdTiNWJ3P3D7sCVRIMDOwVuy9ATpE0Ukq1F-1h4xvm-LluNgSt3n3-BYxI_8EDtEkT2UiQDpe0O1ZEQqcjFKaTbJ6ci7wZPK3ahA=','2026-12-18 02:00:00.000000',NULL);
INSERT INTO "mails" VALUES(15,1,'mau1@example.org','Yêu cầu YC-2026-000004: 1 mục không được duyệt','gAAAAABrJJOg15HlvBpd_-sWbssWapZwpe2rJHkgUmJ5avZ6CNCMCYGg9kezhTXUzAHml1_Q21L0GdJ-an-NHTy6uRdyJADb0pifh98yIikWBxBRF5sonDM6in5jN0qwCk_aEc-HkVO2HxRRfIBF9Y-glIffCHcxsdpmlcu78Orzct5QzNFit3xYDvnikPKSuI352aRiHv8DTJdHM_7X8OQVUIM6m_Tnc_VwtvAnMiONMH5GqoKqEqTw-_Jo-sS7lCKZdeZelBND9L4UvdjQKywP7GInM1OFNx7-Nhvk4kQxmlGgsBp6H_j8v2BsKjoo9yJvFu3tUty6IuFTLEvBNV7AmXN4Xels1g==','2026-12-18 02:00:00.000000',NULL);
INSERT INTO "mails" VALUES(16,1,'mau1@example.org','Yêu cầu YC-2026-000005: Cơ quan lưu trữ đã tiếp nhận yêu cầu','gAAAAABrJJOgBAJ9rYbvEDBp5N8kvVFZG65GMVAzQdRfJS_jng5LcwKl21fhV77hLiFNVnjIHRCA95qz4sDe6Dq1l10NpiKnb6s6_RWSGpzCNuDb0PHJBMi6Gl-SIpCX4LxgYM2eeWXgk3l51X1MjrntXrBnTyb5yWZ0ttob2wLpzlpNj2Z9Ghig45FupHlbbUH2blwG3VetCTdiq4MN8Ig9CgqFnH_I-SnRL6xBmJeTjMo_8bqeZIfl4BhIlq880OEBpNnPqpADgzDWVmDfUjCsR7ZyCvzPuNjQpBfs9zdAKQD-GCr0myk=','2026-12-18 02:00:00.000000',NULL);
INSERT INTO "mails" VALUES(17,1,'mau1@example.org','Yêu cầu YC-2026-000006: Cơ quan lưu trữ đã tiếp nhận yêu cầu','gAAAAABrJJOgSQyKHjyI7Jmk2fgtG8UgL9ZXULpO-uAI68qUY1DxycLOOPJrR5c41G5IOvgar07Wtpae3_xPIssO2vHWKPy5d8pWYNnsV0MRQO3D2kPvsp9otOHWwFAngCj91-x7rXLrzPnNInge-pHP9aYEPF0ZE91OX0ayqBEoQAU_vPUV7CQnjCnm4UNbe9suphaTVpssBewh0-dOmMhwTKYfu8HzGJP0zNlBM45smDLp4G-Jjeq4ARq_CKE9iMz1ZOXBPcqazRTFMMbvB1NNPKH5TibnIeJAb_jOZaB4z70OBsoceUw=','2026-12-18 02:00:00.000000',NULL);
INSERT INTO "mails" VALUES(18,1,'mau1@example.org','Yêu cầu YC-2026-000006: Đã duyệt 1 mục, thời hạn đến hết ngày 02/01/2027','gAAAAABrJJOgSJV5sIaezT-YdZDoLTpad41Kp3WD_Ex9jIX9CSr275QRnIfbaxGCNXKO0w0s1XP8hLGGryWOi0qrKV0_9dHgx9u1ty8fXsNSZjJNfm9bZc0vY8-XL21_Lfv0orrplVe8bE_Rag7-1ifFdkcpil5YXnktp1ZyQU_hyJ1yhzfUw-XwH9ZpdWKPKDX_BmoQEJFBAy1RJ6VLlWFLvGPSpmIwesyimdJURjZGshRp1pgq7TW83ojN1Ol5XJSTDqVB2NHmLW5TL-dL9klkpSiGPoCZorhWSpmm89wRNLdD9Y49ES5jTYKgN-fNMITim86Tmh2c','2026-12-18 02:00:00.000000',NULL);
INSERT INTO "mails" VALUES(19,1,'mau1@example.org','Yêu cầu YC-2026-000006: Vui lòng thanh toán 100.000 đ, chậm nhất ngày 25/12/2026','gAAAAABrJJOgGQQACp1ZeLDAht4rFdsCYUcC8H2zVEY9Qg-6CWfj4_G_jN0xITToMPzfARLuyZ6pd2_YfE7-zKt3eGIa3rNjv0jBXzdkNJbpbnIjRJru7lmiApyDIiAVNXGRxjBvRJcQ-sbSWWKVIVz3qHLCeRe_f-gLc5OLUPl1ULtZ_6sFDxbos4Pr-cBJd1zamG3wKFw6S4NWS29-Q3ESPEu4Hb9t1KKpyo9NUKdOPssMTLVEVrf_q_KkDYv8ep6ul8BBpYEoAO_R_AvBFYdAZpFdPS29Qru5WiBx79JcwRYFtBYfR9STPSGMmaIZGiqzGavnKXnr','2026-12-18 02:00:00.000000',NULL);
INSERT INTO "mails" VALUES(20,1,'mau1@example.org','Yêu cầu YC-2026-000006: Khoản thanh toán của bạn đã được xác nhận','gAAAAABrJJOgPESAXG0I5rmXlPPEuqUI1vzbR9v9mAcBmD7qw_BxRfDcWlTWRoHYLEXQVKX0L_Dfpb6cH9Ov7GSd9pTtQ0K9h5sPPBSk8lBclb2PXR_RhrCLC1ky91cRqAe8tf9YwqXUU5JJ3GQeCIFWC9mlDFzelQ4NAZVFBYB8JU9hEVsaXS9MS7BgRpk31Sme2I23ENCK38KMpjLZiRS5GeIS0P3ioygOurWkrnpXkWAQMcFZy8QpfS54EpRFz-4S7Cu2vsgHMdo9KDoDUY38enUxZhu46i4zyax0H9-jr9UWPT7C96YpaLXG4R_rOr2qZxuMWdYM','2026-12-18 02:00:00.000000',NULL);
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
INSERT INTO "packages" VALUES(1,'{root}/packages/P1.2020.01.zip','circular-05','secret-1ca672be4647991bd718f8a1a77d1276','bf1458b78bf04ab5720cf277160aee79731fa29b7678245eb37eb0d665b80f24','2026-12-18 02:00:00.000000','{"edition": {"fonds": "P1", "title": "a48926131461ff7dc383038e2ec0c97294a5f8cb7c87f24ca6b9179868e2c535", "content": "5009e15a1a80519c7ba36b34af29a5154157e18e20b57474ac0637c333d6fa21", "uuid": "60dee8c0-44d5-4da9-94d5-b2bc7c3facf3", "revision": "NEW", "created": "2026-01-01T02:00:00.000000+00:00", "mode": "open"}, "yields_to": "", "fonds": null, "access": null, "documents": 4, "secret": 1, "findings": [{"severity": "warning", "code": "secret", "file": null, "message": {"template": "Secret records, counted but not stored: %(count)s.", "values": {"count": 1}}}]}');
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
INSERT INTO "payments" VALUES(1,1,'counter','confirmed PD4049271158',21000,'settled','2026-12-18 02:00:00.000000',4);
INSERT INTO "payments" VALUES(2,2,'counter','confirmed PD0011726380',6000,'settled','2026-12-18 02:00:00.000000',4);
INSERT INTO "payments" VALUES(3,4,'counter','confirmed PD1942953687',100000,'settled','2026-12-18 02:00:00.000000',4);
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
INSERT INTO "records" VALUES(6,'secret-ce99c1d260285377ae165b07593d70a4','document',2,1,1,0,NULL,NULL,'',NULL,NULL,'','','','','[]','','',NULL,'',NULL,0,'{}','secret',0,NULL,0,NULL,NULL,0,'pages','none','secret',0,0,'2026-12-18 02:00:00.000000');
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
INSERT INTO "signer_certificates" VALUES('d57cfa2042083f3b09666192d8861ae07c1738962c9a50c3cc1e223f38605a65','-----BEGIN CERTIFICATE-----
MIIDszCCApugAwIBAgIUfrIdIwnGMJvquQUOpoDunncsnSEwDQYJKoZIhvcNAQEL
BQAwczELMAkGA1UEBhMCVk4xJTAjBgNVBAsMHFRFU1QgU0lHTkVSIC0gTk8gTEVH
QUwgVkFMVUUxPTA7BgNVBAMMNEzGsHUgdHLhu68gbOG7i2NoIHPhu60gdOG7iW5o
IE3huqt1IChUSOG7rCBOR0hJ4buGTSkwHhcNMjUxMjE4MDIwMDAwWhcNMzYxMjE1
MDIwMDAwWjBzMQswCQYDVQQGEwJWTjElMCMGA1UECwwcVEVTVCBTSUdORVIgLSBO
TyBMRUdBTCBWQUxVRTE9MDsGA1UEAww0TMawdSB0cuG7ryBs4buLY2ggc+G7rSB0
4buJbmggTeG6q3UgKFRI4busIE5HSEnhu4ZNKTCCASIwDQYJKoZIhvcNAQEBBQAD
ggEPADCCAQoCggEBALKd12M/i0IE4zt2KHpTJJX4yqh699UwW5UnPUAmQq1ttkQ3
qB7PZbC3mnCJAyjkqDeIbFjvHQ5pEYcRKGUuXCa0SYWxAW1nk1DMYJPAZQbFbG+J
trJeLq2JfVFNAZ41Z6hFAss6UBKs7X9bxb8SfKxmOgFIY6C3OMk5WesgBZHqeSUu
xLGPX2Kz7Mp63PYJll4BmIoL7ScrtZEatn17QyLlI4dTX/TWwRrH3Uh8WSeSaPFw
BgmouOcKobWW6bUlaIqyNbXFW8UpKi8zuGQvBLf2h6ZHa6mXBR2J5JS2YAR/tesI
46IMfFJl0xt3aFCwmn8k7RwiHRHht9OS/AGgGFcCAwEAAaM/MD0wDAYDVR0TAQH/
BAIwADAOBgNVHQ8BAf8EBAMCBsAwHQYDVR0OBBYEFOXEH0CRBFl7wFd8x6tboTZZ
BRM8MA0GCSqGSIb3DQEBCwUAA4IBAQBhkeLjLNZnMqeydHV6msPyrHNJq9en/EY1
jXW6AQkch4KwFSegEFTYH9MC/XhGzpDktvygSlRDnZ3CPFR3+pT6T+A6VpDH9EpZ
81OqWTOm5fXUSm5s5RUc1pKpsctovceoONHVjkudnlmRsbmXGmYnB/Tu65YIC+qu
RuBY7tZ5sSYpERWGHiq7THcdg6xHirFfl5sq4hquvjo/2EO0Y861XFgnC+TG9pCT
OeuufmQADQU2egMMbNFKumHnrck25S7feIMkk2yBDZqSLqG5LebcFykoITgGozZg
HlauutSUKoVcUFdbrFesGoJeMx2X/TZoaKnv6AWIATX7L6etGjJU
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
INSERT INTO "uploads" VALUES(1,1,5,0,'thẻ.png','image/png',X'67414141414142724A4A4F677861353058656E4557415F43344533465F4E4543315630314B776E50726C6A3549654B54346354585A545F646344424433397467396C61724E713575446C62304E644574796D4A395042775455347A54616F457633534D543866364630797476595A6738646A7A4944644D4562304D61636231516E704F484C4C545051735867714876346C54374C57354732506A4C77613062564B6559454B3379705173446E7A496D796F796F356B735A4641496857706F485458573848434B6461797A704A34497572475278334E2D7968476A5A305A76465A415057706973735A493731527036514B3045344D41333475645370356A42773362517852744F4F33554157596A5A6E536E62743239756845384D6E7533584163644D513643696F4C48354974774A426B4E674B6C69456B5A5A536B37655472343958714E45585956574336767634454F4644577448465173584857426942485A4D5331575636415366505875385532696A2D6B6D524772356137594E485253434965737063546348517657553078736B364565764F49774E7830706735756C6E3477705A5F50575171493833656450746D36566E38386D3453646434355946436D325A676B3362446D387174474B4D4F566F6D4A484F665742306E59493056467148702D68324364506E364D675F592D574E5179494C6673416745646B645735667948566454755552666F3158706434556A536D344B723878626F726E6E76646E7567457A556E6B303532344A5036366E61674B39673532304C43637064717273636B6A684D7851574A44567565534874794F617A7858304352504551386C726A54686968663564317854364E414E44595F5031493275764270454B747879354E5035734457674A4C415937504345387731684E556D5430386E7870366144636A314C48384D643257535A49574D4C68544C4E68654E633753614836594675566652535F534C387333516F7131553547463249504C75397379526F75784E384753324B71394D4B77556D5A4A37594843696B7569632D4B4A7743494637414865395268384533524F5073785750364851754D696B6D30535A517858592D6773646777785457786B77447830316656716A745A2D5A6A68484D706B415A573239652D4D6461384F4F4E51636574627652513343733147535336713848684C41314636702D3459645954523230572D624569736767594A366C564852483355776E66375150655F65744A3373576F6F646238514F434F685A59365F58326863713962354A474B6E724B4C77563079367A3074764641686F692D564F70625F7836794F384B31496F7744533749726F');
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
INSERT INTO "users" VALUES(1,'mau1@example.org',NULL,1,'Độc Giả Mẫu','','gAAAAABrJJOgXSo_PoKb4flFLzvDwj2iRglwuTIV_y4q1RG5sPc-IKWhRAxowMHanCO1__BupbLRdn5h45VyqCq_gqPvHqllHA==','','','10','','vi','active','[]',0,0,'2026-12-18 02:00:00.000000','2999-01-01 00:00:00.000000','$argon2id$v=19$m=19456,t=2,p=1$WIfVkCdYCCH4RZbmCBh5xg$/Iya4LoGAMWfwooC7BYl4wlLTgoE9O7pMlTG5xbBINc',0,0,NULL,'',0,NULL,NULL);
INSERT INTO "users" VALUES(2,'mau2@example.org',NULL,1,'Người Dùng Mẫu 2','','gAAAAABrJJOgfPtCJlTi2O5rMmtMu3ffivrh1vTF6AXfPOmvlebTx5IrnH9Rr438rP2YtUMV5qkRl1GXr-DBylgJk3W5hdfSBw==','','','10','','vi','active','["archivist"]',1,0,'2026-12-18 02:00:00.000000','2999-01-01 00:00:00.000000','',0,0,NULL,'gAAAAABrJJOg1JjyJSZ4rYTp8OgBTGszNBfG1-JOcf5Ag0vJ1lDP_le8WUQFd3CBMbxvOz-xo6l11vlGU5BfmPT3hF2R297Ys0MZJNuCj4hdksDi2rUJpa-RqR2B434kKnBj_z7fQBXE',0,NULL,NULL);
INSERT INTO "users" VALUES(3,'mau3@example.org',NULL,1,'Người Dùng Mẫu 3','','gAAAAABrJJOgb7IO4UrPXUAptCZb-Nj1C56BS9ruPrC-bEplDoOIGYDeXIBzOCQqU0oYKRYiy6zbvVbTAoWSfm4o-tBwMucK1g==','','','10','','vi','active','["approver"]',1,0,'2026-12-18 02:00:00.000000','2999-01-01 00:00:00.000000','',0,0,NULL,'gAAAAABrJJOgUSHnRkfigpYC9E-A3ST6C-NSjD50FJ2NrAVIo3mhUuN_tJwKxXeCoNOEN41lUdcaAKTRwN_XYA1lLFnjLzIOLNtLckrpsTQ7juKlytvezQLFhSv2X6mwpDu87e2wcfqN',0,NULL,NULL);
INSERT INTO "users" VALUES(4,'mau4@example.org',NULL,1,'Người Dùng Mẫu 4','','gAAAAABrJJOgxpNUKO2LIw-RYCUIfB0sSPif_hvdp4mN775IhkOpZXshGsgmMAmTy30sSaSZb5mBOmi4gFt6U0Rjcfz7kQS-dg==','','','10','','vi','active','["cashier"]',1,0,'2026-12-18 02:00:00.000000','2999-01-01 00:00:00.000000','',0,0,NULL,'gAAAAABrJJOg0N4DYP4wMLzooHf6cug8xNbzq44C1WM5pGsWKXVIdvuDAaADYYPLaDe5ZuNIY5wYmC2tqXVyqZj_bOkiKrKwVl7uYp0t9GxQv8EVVhhdLI9dkQSJ3XLuGUEQO0hZf6rV',0,NULL,NULL);
INSERT INTO "users" VALUES(5,'mau5@example.org',NULL,1,'Người Dùng Mẫu 5','','gAAAAABrJJOgk5uinqiSmwLnx7C9v4Zh3zav6QkMnEzwGgV5XuZysjEubPYEDm0Vi02-AJeJL7KXHR88tmUlWs_hqzCWxCjxrg==','','','10','','vi','active','["administrator"]',1,0,'2026-12-18 02:00:00.000000','2999-01-01 00:00:00.000000','',0,0,NULL,'gAAAAABrJJOgL7ukQNo-gg3yU-sFPw7UN_xNVcSVHGujAnReUtZsYtyEeJmObgaGTNE2vyJYks6RFjf7-mgl1x3OJY4h8oYEpHuT22a7F38_OLGeO-MD4k96jGIOaxW5Ip6W5SSGW8Bx',0,NULL,NULL);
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
