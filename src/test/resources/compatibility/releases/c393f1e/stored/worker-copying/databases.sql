DELIMITER ;;
SET foreign_key_checks = 0;;

CREATE DATABASE `worker_copying` /*!40100 DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_ai_ci */ /*!80016 DEFAULT ENCRYPTION='N' */;;
USE worker_copying;;
SET NAMES utf8mb4, sql_mode = 'NO_BACKSLASH_ESCAPES';;
CREATE TABLE `_tw_b80d5075aa5a_new_orders` (
  `id` int NOT NULL,
  `shop_id` int NOT NULL,
  `total` bigint NOT NULL,
  `note` varchar(20) DEFAULT NULL,
  `placed` int DEFAULT NULL,
  `legacy` int DEFAULT NULL,
  PRIMARY KEY (`id`),
  KEY `by_shop` (`shop_id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci;;
INSERT INTO `_tw_b80d5075aa5a_new_orders` VALUES (1,7,10,'N1',1,-1), (2,8,20,'N2',2,-2), (3,9,30,'N3',3,-3);;
CREATE TABLE `_tw_claims` (
  `name` varchar(64) COLLATE utf8mb4_bin NOT NULL,
  `work` char(12) CHARACTER SET ascii COLLATE ascii_general_ci NOT NULL,
  PRIMARY KEY (`name`),
  KEY `work` (`work`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;;
INSERT INTO `_tw_claims` VALUES ('items','b80d5075aa5a'), ('orders','b80d5075aa5a'), ('shops','b80d5075aa5a');;
CREATE TABLE `_tw_markers` (
  `work` char(12) CHARACTER SET ascii COLLATE ascii_general_ci NOT NULL,
  `sequence` bigint NOT NULL,
  `epoch` bigint NOT NULL,
  PRIMARY KEY (`work`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;;
INSERT INTO `_tw_markers` VALUES ('b80d5075aa5a',1798164060780922,1798164060780919);;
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
INSERT INTO `_tw_work` VALUES ('b80d5075aa5a',1,'SchemaMigration','pins-workers','worker-copying','8288053302d1','PREPARED',1798164060780919,1798164060780919,'{"copies":[{"from":{"database":"worker_copying","table":"orders"},"to":{"database":"worker_copying","table":"orders"},"shadow":{"database":"worker_copying","table":"_tw_b80d5075aa5a_new_orders"},"shadowDefinition":["`id` int NOT NULL","`shop_id` int NOT NULL","`total` bigint NOT NULL","`note` varchar(20) DEFAULT NULL","`placed` int DEFAULT NULL","`legacy` int DEFAULT NULL","PRIMARY KEY (`id`)","KEY `by_shop` (`shop_id`)","ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci"],"lineage":{"columns":{"id":"id","legacy":"legacy","note":"note","placed":"placed","shop_id":"shop_id","total":"total"},"discardedPartitions":[],"counter":null,"fills":{}},"direction":"FORWARD","strict":true}],"swap":{"altered":[],"alterations":[],"settings":"SET time_zone = _utf8mb4 x''53595354454d'', sql_mode = _utf8mb4 x''4552524f525f464f525f4449564953494f4e5f42595f5a45524f2c4e4f5f454e47494e455f535542535449545554494f4e2c4e4f5f5a45524f5f444154452c4e4f5f5a45524f5f494e5f444154452c4f4e4c595f46554c4c5f47524f55505f42592c5354524943545f5452414e535f5441424c4553'', foreign_key_checks = 1","direct":false,"lockless":false,"guards":[{"name":"_tw_b80d5075aa5a_guard_0","table":{"database":"worker_copying","table":"orders"},"event":"DELETE"},{"name":"_tw_b80d5075aa5a_guard_1","table":{"database":"worker_copying","table":"orders"},"event":"INSERT"},{"name":"_tw_b80d5075aa5a_guard_2","table":{"database":"worker_copying","table":"orders"},"event":"UPDATE"},{"name":"_tw_b80d5075aa5a_guard_3","table":{"database":"worker_copying","table":"items"},"event":"INSERT"},{"name":"_tw_b80d5075aa5a_guard_4","table":{"database":"worker_copying","table":"items"},"event":"UPDATE"},{"name":"_tw_b80d5075aa5a_guard_5","table":{"database":"worker_copying","table":"shops"},"event":"DELETE"},{"name":"_tw_b80d5075aa5a_guard_6","table":{"database":"worker_copying","table":"shops"},"event":"UPDATE"}],"oldKeys":[{"name":"order_shop","child":{"database":"worker_copying","table":"orders"},"columns":["shop_id"],"parent":{"database":"worker_copying","table":"shops"},"parentColumns":["id"],"onDelete":"NO ACTION","onUpdate":"NO ACTION"},{"name":"item_order","child":{"database":"worker_copying","table":"items"},"columns":["order_id"],"parent":{"database":"worker_copying","table":"orders"},"parentColumns":["id"],"onDelete":"CASCADE","onUpdate":"NO ACTION"}],"newKeys":[{"name":"order_shop","child":{"database":"worker_copying","table":"_tw_b80d5075aa5a_new_orders"},"columns":["shop_id"],"parent":{"database":"worker_copying","table":"shops"},"parentColumns":["id"],"onDelete":"NO ACTION","onUpdate":"NO ACTION"},{"name":"item_order","child":{"database":"worker_copying","table":"items"},"columns":["order_id"],"parent":{"database":"worker_copying","table":"_tw_b80d5075aa5a_new_orders"},"parentColumns":["id"],"onDelete":"CASCADE","onUpdate":"NO ACTION"}],"departures":[{"table":{"database":"worker_copying","table":"orders"},"retained":{"database":"worker_copying","table":"_tw_b80d5075aa5a_old_orders"},"definition":["`id` int NOT NULL","`shop_id` int NOT NULL","`total` int NOT NULL","`note` varchar(20) DEFAULT NULL","`placed` int DEFAULT NULL","`legacy` int DEFAULT NULL","PRIMARY KEY (`id`)","KEY `by_shop` (`shop_id`)","CONSTRAINT `order_shop` FOREIGN KEY (`shop_id`) REFERENCES `shops` (`id`)","ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci","trigger upper_note (41bc0f29a233)","worker_copying.items''s foreign key ADD CONSTRAINT `item_order` FOREIGN KEY (`order_id`) REFERENCES `worker_copying`.`orders` (`id`) ON DELETE CASCADE"],"triggers":[{"name":"upper_note","firing":"BEFORE UPDATE","definer":"application@%","body":"SET NEW.note = UPPER(NEW.note)","sqlMode":"ONLY_FULL_GROUP_BY,STRICT_TRANS_TABLES,NO_ZERO_IN_DATE,NO_ZERO_DATE,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION","clientCharset":"utf8mb4","collation":"utf8mb4_0900_ai_ci"}],"checks":{}}],"arrivals":[{"waiting":{"database":"worker_copying","table":"_tw_b80d5075aa5a_new_orders"},"to":{"database":"worker_copying","table":"orders"},"live":false,"triggers":[{"name":"upper_note","firing":"BEFORE UPDATE","definer":"application@%","body":"SET NEW.note = UPPER(NEW.note)","sqlMode":"ONLY_FULL_GROUP_BY,STRICT_TRANS_TABLES,NO_ZERO_IN_DATE,NO_ZERO_DATE,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION","clientCharset":"utf8mb4","collation":"utf8mb4_0900_ai_ci"}]}],"displaced":[],"views":[]},"parents":[],"plan":{"hash":"e7d09d1714e4","tables":1,"estimatedRows":24,"estimatedBytes":32768,"steps":[{"table":"orders","statement":"ALTER TABLE `orders` MODIFY total BIGINT NOT NULL","method":"Copy","group":1,"shards":[],"estimatedRows":24,"estimatedBytes":32768,"findings":[],"effects":{"sourceKey":"PRIMARY (id)","targetKey":"PRIMARY (id)","renamedColumns":[],"droppedColumns":[],"narrowedColumns":[],"addedUniqueKeys":[],"removedUniqueKeys":[],"addedForeignKeys":[],"removedForeignKeys":[],"revertObstacles":["Newer values may not fit back: total: int to bigint"],"revertDiscards":[]},"retainedAs":"_tw_b80d5075aa5a_old_orders"}],"omittedSteps":0,"unsafe":[],"notes":[]},"undo":{"statements":["ALTER TABLE `worker_copying`.`orders` DROP FOREIGN KEY `order_shop`","ALTER TABLE `orders` MODIFY COLUMN `total` int NOT NULL","ALTER TABLE `worker_copying`.`orders` FORCE","ALTER TABLE `worker_copying`.`orders` ADD CONSTRAINT `order_shop` FOREIGN KEY (`shop_id`) REFERENCES `worker_copying`.`shops` (`id`)"],"obstacle":"","byChoice":false},"since":null,"declared":null,"released":false,"outcome":null}',NULL,NULL,NULL,NULL);;
CREATE TABLE `countries` (
  `code` char(2) NOT NULL,
  PRIMARY KEY (`code`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci;;
INSERT INTO `countries` VALUES ('NZ'), ('PE');;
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
  `total` int NOT NULL,
  `note` varchar(20) DEFAULT NULL,
  `placed` int DEFAULT NULL,
  `legacy` int DEFAULT NULL,
  PRIMARY KEY (`id`),
  KEY `by_shop` (`shop_id`),
  CONSTRAINT `order_shop` FOREIGN KEY (`shop_id`) REFERENCES `shops` (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci;;
INSERT INTO `orders` VALUES (1,7,10,'N1',1,-1), (2,8,20,'N2',2,-2), (3,9,30,'N3',3,-3), (4,6,40,'N4',4,-4), (5,7,50,'N5',5,-5), (6,8,60,'N6',6,-6), (7,9,70,'N7',7,-7), (8,6,80,'N8',8,-8), (9,7,90,'N9',9,-9), (10,8,100,'N10',10,-10), (11,9,110,'N11',11,-11), (12,6,120,'N12',12,-12), (13,7,130,'N13',13,-13), (14,8,140,'N14',14,-14), (15,9,150,'N15',15,-15), (16,6,160,'N16',16,-16), (17,7,170,'N17',17,-17), (18,8,180,'N18',18,-18), (19,9,190,'N19',19,-19), (20,6,200,'N20',20,-20), (21,7,210,'N21',21,-21), (22,8,220,'N22',22,-22), (23,9,230,'N23',23,-23), (24,6,240,'N24',24,-24);;
CREATE TABLE `shops` (
  `id` int NOT NULL,
  `country` char(2) NOT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci;;
INSERT INTO `shops` VALUES (6,'PE'), (7,'NZ'), (8,'PE'), (9,'PE');;
SET sql_mode = 'ONLY_FULL_GROUP_BY,STRICT_TRANS_TABLES,NO_ZERO_IN_DATE,NO_ZERO_DATE,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION', character_set_client = utf8mb4, collation_connection = utf8mb4_0900_ai_ci;;
CREATE DEFINER=`application`@`%` TRIGGER `upper_note` BEFORE UPDATE ON `orders` FOR EACH ROW SET NEW.note = UPPER(NEW.note);;
