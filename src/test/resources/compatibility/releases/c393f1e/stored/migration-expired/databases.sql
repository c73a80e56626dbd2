DELIMITER ;;
SET foreign_key_checks = 0;;

CREATE DATABASE `migration_expired` /*!40100 DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_ai_ci */ /*!80016 DEFAULT ENCRYPTION='N' */;;
USE migration_expired;;
SET NAMES utf8mb4, sql_mode = 'NO_BACKSLASH_ESCAPES';;
CREATE TABLE `_tw_00041e54e175_old_orders` (
  `id` int NOT NULL,
  `shop_id` int NOT NULL,
  `total` int NOT NULL,
  `note` varchar(20) DEFAULT NULL,
  `placed` int DEFAULT NULL,
  `legacy` int DEFAULT NULL,
  PRIMARY KEY (`id`),
  KEY `by_shop` (`shop_id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci;;
INSERT INTO `_tw_00041e54e175_old_orders` VALUES (1,7,10,'N1',1,-1), (2,8,20,'N2',2,-2), (3,9,30,'N3',3,-3), (4,6,40,'N4',4,-4), (5,7,50,'N5',5,-5), (6,8,60,'N6',6,-6), (7,9,70,'N7',7,-7), (8,6,80,'N8',8,-8), (9,7,90,'N9',9,-9), (10,8,100,'N10',10,-10), (11,9,110,'N11',11,-11), (12,6,120,'N12',12,-12), (13,7,130,'N13',13,-13), (14,8,140,'N14',14,-14), (15,9,150,'N15',15,-15), (16,6,160,'N16',16,-16), (17,7,170,'N17',17,-17), (18,8,180,'N18',18,-18), (19,9,190,'N19',19,-19), (20,6,200,'N20',20,-20), (21,7,210,'N21',21,-21), (22,8,220,'N22',22,-22), (23,9,230,'N23',23,-23), (24,6,240,'N24',24,-24);;
CREATE TABLE `_tw_claims` (
  `name` varchar(64) COLLATE utf8mb4_bin NOT NULL,
  `work` char(12) CHARACTER SET ascii COLLATE ascii_general_ci NOT NULL,
  PRIMARY KEY (`name`),
  KEY `work` (`work`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;;
CREATE TABLE `_tw_markers` (
  `work` char(12) CHARACTER SET ascii COLLATE ascii_general_ci NOT NULL,
  `sequence` bigint NOT NULL,
  `epoch` bigint NOT NULL,
  PRIMARY KEY (`work`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;;
CREATE TABLE `_tw_work` (
  `work` char(12) CHARACTER SET ascii COLLATE ascii_general_ci NOT NULL,
  `format` int NOT NULL,
  `kind` varchar(63) COLLATE utf8mb4_bin NOT NULL,
  `namespace` varchar(63) COLLATE utf8mb4_bin NOT NULL,
  `name` varchar(253) COLLATE utf8mb4_bin NOT NULL,
  `change` varchar(64) COLLATE utf8mb4_bin NOT NULL,
  `stage` varchar(16) COLLATE utf8mb4_bin NOT NULL,
  `epoch` bigint NOT NULL,
  `prepared` bigint NOT NULL,
  `journal` longtext COLLATE utf8mb4_bin NOT NULL,
  `note` longtext COLLATE utf8mb4_bin,
  `tables` json DEFAULT NULL,
  `completed_at` datetime(6) DEFAULT NULL,
  `retention` longtext COLLATE utf8mb4_bin,
  PRIMARY KEY (`work`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;;
INSERT INTO `_tw_work` VALUES ('00041e54e175',1,'SchemaMigration','pins','migration-expired','75c1cdbbefcc','COMPLETED',1798164028706953,1798164028706953,'{"copies":[{"from":{"database":"migration_expired","table":"orders"},"to":{"database":"migration_expired","table":"orders"},"shadow":{"database":"migration_expired","table":"_tw_00041e54e175_new_orders"},"shadowDefinition":["`id` int NOT NULL","`shop_id` int NOT NULL","`total` smallint NOT NULL","`note` varchar(20) DEFAULT NULL","`placed_on` int DEFAULT NULL","PRIMARY KEY (`id`)","UNIQUE KEY `by_total` (`total`)","KEY `by_shop` (`shop_id`)","ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci"],"lineage":{"columns":{"id":"id","note":"note","placed":"placed_on","shop_id":"shop_id","total":"total"},"discardedPartitions":[],"counter":null,"fills":{}},"direction":"FORWARD","strict":true}],"swap":{"altered":[{"table":{"database":"migration_expired","table":"countries"},"to":{"database":"migration_expired","table":"countries"},"definition":["`code` char(2) NOT NULL","PRIMARY KEY (`code`)","ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci"],"states":["1f7ee4ff99f2","c6406c4bad4b"],"emptyPartitions":[]}],"alterations":[{"table":{"database":"migration_expired","table":"countries"},"state":0,"sql":"ALTER TABLE `migration_expired`.`countries` ALGORITHM=INSTANT, ADD name VARCHAR(20)"}],"settings":"SET time_zone = _utf8mb4 x''53595354454d'', sql_mode = _utf8mb4 x''4552524f525f464f525f4449564953494f4e5f42595f5a45524f2c4e4f5f454e47494e455f535542535449545554494f4e2c4e4f5f5a45524f5f444154452c4e4f5f5a45524f5f494e5f444154452c4f4e4c595f46554c4c5f47524f55505f42592c5354524943545f5452414e535f5441424c4553'', foreign_key_checks = 1","direct":false,"lockless":false,"guards":[{"name":"_tw_00041e54e175_guard_0","table":{"database":"migration_expired","table":"orders"},"event":"DELETE"},{"name":"_tw_00041e54e175_guard_1","table":{"database":"migration_expired","table":"orders"},"event":"INSERT"},{"name":"_tw_00041e54e175_guard_2","table":{"database":"migration_expired","table":"orders"},"event":"UPDATE"},{"name":"_tw_00041e54e175_guard_3","table":{"database":"migration_expired","table":"items"},"event":"INSERT"},{"name":"_tw_00041e54e175_guard_4","table":{"database":"migration_expired","table":"items"},"event":"UPDATE"},{"name":"_tw_00041e54e175_guard_5","table":{"database":"migration_expired","table":"shops"},"event":"DELETE"},{"name":"_tw_00041e54e175_guard_6","table":{"database":"migration_expired","table":"shops"},"event":"UPDATE"}],"oldKeys":[{"name":"order_shop","child":{"database":"migration_expired","table":"orders"},"columns":["shop_id"],"parent":{"database":"migration_expired","table":"shops"},"parentColumns":["id"],"onDelete":"NO ACTION","onUpdate":"NO ACTION"},{"name":"item_order","child":{"database":"migration_expired","table":"items"},"columns":["order_id"],"parent":{"database":"migration_expired","table":"orders"},"parentColumns":["id"],"onDelete":"CASCADE","onUpdate":"NO ACTION"}],"newKeys":[{"name":"order_shop","child":{"database":"migration_expired","table":"_tw_00041e54e175_new_orders"},"columns":["shop_id"],"parent":{"database":"migration_expired","table":"shops"},"parentColumns":["id"],"onDelete":"NO ACTION","onUpdate":"NO ACTION"},{"name":"item_order","child":{"database":"migration_expired","table":"items"},"columns":["order_id"],"parent":{"database":"migration_expired","table":"_tw_00041e54e175_new_orders"},"parentColumns":["id"],"onDelete":"CASCADE","onUpdate":"NO ACTION"}],"departures":[{"table":{"database":"migration_expired","table":"orders"},"retained":{"database":"migration_expired","table":"_tw_00041e54e175_old_orders"},"definition":["`id` int NOT NULL","`shop_id` int NOT NULL","`total` int NOT NULL","`note` varchar(20) DEFAULT NULL","`placed` int DEFAULT NULL","`legacy` int DEFAULT NULL","PRIMARY KEY (`id`)","KEY `by_shop` (`shop_id`)","CONSTRAINT `order_shop` FOREIGN KEY (`shop_id`) REFERENCES `shops` (`id`)","ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci","trigger upper_note (41bc0f29a233)","migration_expired.items''s foreign key ADD CONSTRAINT `item_order` FOREIGN KEY (`order_id`) REFERENCES `migration_expired`.`orders` (`id`) ON DELETE CASCADE"],"triggers":[{"name":"upper_note","firing":"BEFORE UPDATE","definer":"application@%","body":"SET NEW.note = UPPER(NEW.note)","sqlMode":"ONLY_FULL_GROUP_BY,STRICT_TRANS_TABLES,NO_ZERO_IN_DATE,NO_ZERO_DATE,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION","clientCharset":"utf8mb4","collation":"utf8mb4_0900_ai_ci"}],"checks":{}}],"arrivals":[{"waiting":{"database":"migration_expired","table":"_tw_00041e54e175_new_orders"},"to":{"database":"migration_expired","table":"orders"},"live":false,"triggers":[{"name":"upper_note","firing":"BEFORE UPDATE","definer":"application@%","body":"SET NEW.note = UPPER(NEW.note)","sqlMode":"ONLY_FULL_GROUP_BY,STRICT_TRANS_TABLES,NO_ZERO_IN_DATE,NO_ZERO_DATE,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION","clientCharset":"utf8mb4","collation":"utf8mb4_0900_ai_ci"}]}],"displaced":[],"views":[]},"parents":[],"plan":{"hash":"67a2e7e5a586","tables":1,"estimatedRows":24,"estimatedBytes":32768,"steps":[{"table":"countries","statement":"ALTER TABLE `countries` ADD name VARCHAR(20)","method":"Instant","group":1,"shards":[],"estimatedRows":0,"estimatedBytes":0,"findings":[],"effects":{"sourceKey":"","targetKey":"","renamedColumns":[],"droppedColumns":[],"narrowedColumns":[],"addedUniqueKeys":[],"removedUniqueKeys":[],"addedForeignKeys":[],"removedForeignKeys":[],"revertObstacles":[],"revertDiscards":["The contents of the added column name"]},"retainedAs":""},{"table":"orders","statement":"ALTER TABLE `orders` MODIFY total SMALLINT NOT NULL, CHANGE placed placed_on INT, DROP legacy, ADD UNIQUE KEY by_total (total)","method":"Copy","group":2,"shards":[],"estimatedRows":24,"estimatedBytes":32768,"findings":[],"effects":{"sourceKey":"PRIMARY (id)","targetKey":"PRIMARY (id)","renamedColumns":["placed to placed_on"],"droppedColumns":["legacy"],"narrowedColumns":["total: int to smallint"],"addedUniqueKeys":["by_total (total)"],"removedUniqueKeys":[],"addedForeignKeys":[],"removedForeignKeys":[],"revertObstacles":[],"revertDiscards":[]},"retainedAs":"_tw_00041e54e175_old_orders"}],"omittedSteps":0,"unsafe":["The change of orders drops column legacy."],"notes":[]},"undo":{"statements":["ALTER TABLE `migration_expired`.`orders` DROP FOREIGN KEY `order_shop`","ALTER TABLE `orders` MODIFY COLUMN `total` int NOT NULL, RENAME COLUMN `placed_on` TO `placed`, ADD COLUMN `legacy` int DEFAULT NULL, DROP KEY `by_total`","ALTER TABLE `migration_expired`.`orders` FORCE","ALTER TABLE `countries` DROP COLUMN `name`","ALTER TABLE `migration_expired`.`orders` ADD CONSTRAINT `order_shop` FOREIGN KEY (`shop_id`) REFERENCES `migration_expired`.`shops` (`id`)"],"obstacle":"","byChoice":false},"since":null,"declared":null,"released":true,"outcome":{"definitions":[{"table":{"database":"migration_expired","table":"countries"},"lines":["`code` char(2) NOT NULL","`name` varchar(20) DEFAULT NULL","PRIMARY KEY (`code`)","ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci"]},{"table":{"database":"migration_expired","table":"orders"},"lines":["`id` int NOT NULL","`shop_id` int NOT NULL","`total` smallint NOT NULL","`note` varchar(20) DEFAULT NULL","`placed_on` int DEFAULT NULL","PRIMARY KEY (`id`)","UNIQUE KEY `by_total` (`total`)","KEY `by_shop` (`shop_id`)","CONSTRAINT `order_shop` FOREIGN KEY (`shop_id`) REFERENCES `shops` (`id`)","ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci","trigger upper_note (41bc0f29a233)","migration_expired.items''s foreign key ADD CONSTRAINT `item_order` FOREIGN KEY (`order_id`) REFERENCES `migration_expired`.`orders` (`id`) ON DELETE CASCADE"]}],"bookmark":{"boot":"c0953da1-0006-11f2-a817-02fc00000001@1798163940","position":{"file":"binlog.000001","offset":1016213}},"retained":["_tw_00041e54e175_old_orders"]}}',NULL,'["countries", "items", "orders", "shops"]','2026-12-25 02:00:46.789542','{"tables":["_tw_00041e54e175_old_orders"],"rows":{},"purge":false,"triggersMayFire":[],"seconds":86400,"limits":{"maxReplicaLagMillis":10000,"maxThreadsRunning":1000,"maxRowsPerSecond":0,"query":""}}');;
CREATE TABLE `countries` (
  `code` char(2) NOT NULL,
  `name` varchar(20) DEFAULT NULL,
  PRIMARY KEY (`code`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci;;
INSERT INTO `countries` VALUES ('NZ',NULL), ('PE',NULL);;
CREATE TABLE `items` (
  `id` int NOT NULL AUTO_INCREMENT,
  `shop_id` int NOT NULL,
  `order_id` int NOT NULL,
  PRIMARY KEY (`id`),
  KEY `by_order` (`order_id`),
  CONSTRAINT `item_order` FOREIGN KEY (`order_id`) REFERENCES `orders` (`id`) ON DELETE CASCADE
) ENGINE=InnoDB AUTO_INCREMENT=10 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci;;
INSERT INTO `items` VALUES (1,7,1), (2,8,2), (3,9,3), (4,6,4), (5,7,5), (6,8,6), (7,9,7), (8,6,8), (9,7,9);;
CREATE TABLE `orders` (
  `id` int NOT NULL,
  `shop_id` int NOT NULL,
  `total` smallint NOT NULL,
  `note` varchar(20) DEFAULT NULL,
  `placed_on` int DEFAULT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `by_total` (`total`),
  KEY `by_shop` (`shop_id`),
  CONSTRAINT `order_shop` FOREIGN KEY (`shop_id`) REFERENCES `shops` (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci;;
INSERT INTO `orders` VALUES (1,7,10,'N1',1), (2,8,20,'N2',2), (3,9,30,'N3',3), (4,6,40,'N4',4), (5,7,50,'N5',5), (6,8,60,'N6',6), (7,9,70,'N7',7), (8,6,80,'N8',8), (9,7,90,'N9',9), (10,8,100,'N10',10), (11,9,110,'N11',11), (12,6,120,'N12',12), (13,7,130,'N13',13), (14,8,140,'N14',14), (15,9,150,'N15',15), (16,6,160,'N16',16), (17,7,170,'N17',17), (18,8,180,'N18',18), (19,9,190,'N19',19), (20,6,200,'N20',20), (21,7,210,'N21',21), (22,8,220,'N22',22), (23,9,230,'N23',23), (24,6,240,'N24',24);;
CREATE TABLE `shops` (
  `id` int NOT NULL,
  `country` char(2) NOT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci;;
INSERT INTO `shops` VALUES (6,'PE'), (7,'NZ'), (8,'PE'), (9,'PE');;
SET sql_mode = 'ONLY_FULL_GROUP_BY,STRICT_TRANS_TABLES,NO_ZERO_IN_DATE,NO_ZERO_DATE,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION', character_set_client = utf8mb4, collation_connection = utf8mb4_0900_ai_ci;;
CREATE DEFINER=`application`@`%` TRIGGER `upper_note` BEFORE UPDATE ON `orders` FOR EACH ROW SET NEW.note = UPPER(NEW.note);;
