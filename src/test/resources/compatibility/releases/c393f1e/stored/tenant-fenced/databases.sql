DELIMITER ;;
SET foreign_key_checks = 0;;

CREATE DATABASE `tenant_fenced` /*!40100 DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_ai_ci */ /*!80016 DEFAULT ENCRYPTION='N' */;;
USE tenant_fenced;;
SET NAMES utf8mb4, sql_mode = 'NO_BACKSLASH_ESCAPES';;
CREATE TABLE `_tw_claims` (
  `name` varchar(64) COLLATE utf8mb4_bin NOT NULL,
  `work` char(12) CHARACTER SET ascii COLLATE ascii_general_ci NOT NULL,
  PRIMARY KEY (`name`),
  KEY `work` (`work`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;;
INSERT INTO `_tw_claims` VALUES ('countries','604ed8c0b4cd'), ('items','604ed8c0b4cd'), ('orders','604ed8c0b4cd'), ('shops','604ed8c0b4cd');;
CREATE TABLE `_tw_fences` (
  `work` char(12) CHARACTER SET ascii COLLATE ascii_general_ci NOT NULL,
  `place` int NOT NULL,
  `tenant` text COLLATE utf8mb4_bin NOT NULL,
  `up` tinyint(1) NOT NULL,
  `message` varchar(128) COLLATE utf8mb4_bin NOT NULL,
  PRIMARY KEY (`work`,`place`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;;
INSERT INTO `_tw_fences` VALUES ('604ed8c0b4cd',0,7,1,'Tablewright: tenant 7 has moved to tenant-fenced-to');;
CREATE TABLE `_tw_markers` (
  `work` char(12) CHARACTER SET ascii COLLATE ascii_general_ci NOT NULL,
  `sequence` bigint NOT NULL,
  `epoch` bigint NOT NULL,
  PRIMARY KEY (`work`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;;
INSERT INTO `_tw_markers` VALUES ('604ed8c0b4cd',1798164026262986,1798164026262957);;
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
INSERT INTO `_tw_work` VALUES ('604ed8c0b4cd',1,'ShardMove','pins','tenant-fenced','fcde6f54f383','PREPARED',1798164026262957,1798164026262957,'{"definitions":{"countries":["`code` char(2) NOT NULL","PRIMARY KEY (`code`)","ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci"],"items":["`id` int NOT NULL AUTO_INCREMENT","`shop_id` int NOT NULL","`order_id` int NOT NULL","PRIMARY KEY (`id`)","KEY `by_order` (`order_id`)","CONSTRAINT `item_order` FOREIGN KEY (`order_id`) REFERENCES `orders` (`id`) ON DELETE CASCADE","ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci","trigger _tw_604ed8c0b4cd_fence_delete_4ea2fa49b818","trigger _tw_604ed8c0b4cd_fence_insert_4ea2fa49b818","trigger _tw_604ed8c0b4cd_fence_update_4ea2fa49b818"],"orders":["`id` int NOT NULL","`shop_id` int NOT NULL","`total` int NOT NULL","`note` varchar(20) DEFAULT NULL","`placed` int DEFAULT NULL","`legacy` int DEFAULT NULL","PRIMARY KEY (`id`)","KEY `by_shop` (`shop_id`)","CONSTRAINT `order_shop` FOREIGN KEY (`shop_id`) REFERENCES `shops` (`id`)","ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci","trigger _tw_604ed8c0b4cd_fence_delete_d6b3fdc907bb (f9c59176805b)","trigger _tw_604ed8c0b4cd_fence_insert_d6b3fdc907bb (24ef4cbfc820)","trigger _tw_604ed8c0b4cd_fence_update_d6b3fdc907bb (b23a83342f78)","trigger upper_note (41bc0f29a233)","tenant_fenced.items''s foreign key ADD CONSTRAINT `item_order` FOREIGN KEY (`order_id`) REFERENCES `tenant_fenced`.`orders` (`id`) ON DELETE CASCADE"],"shops":["`id` int NOT NULL","`country` char(2) NOT NULL","PRIMARY KEY (`id`)","ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci","trigger _tw_604ed8c0b4cd_fence_delete_24383b3e3962 (334b46465722)","trigger _tw_604ed8c0b4cd_fence_insert_24383b3e3962 (5fbfb12849dc)","trigger _tw_604ed8c0b4cd_fence_update_24383b3e3962 (61fa5ff1f0a9)","tenant_fenced.orders''s foreign key ADD CONSTRAINT `order_shop` FOREIGN KEY (`shop_id`) REFERENCES `tenant_fenced`.`shops` (`id`)"]},"sharding":"268cbb0a346f","leaving":{"fencing":"TRIGGERS","names":{"shops":"shops","orders":"orders","countries":"countries","items":"items"},"tenantRows":{"shops":["`id` = 7"],"orders":["`shop_id` = 7"],"items":["`shop_id` = 7"]},"cutKeys":[]},"arrivals":[],"views":[],"lifts":[],"keys":[],"residents":[]}',NULL,NULL,NULL,NULL);;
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
SET sql_mode = 'NO_AUTO_VALUE_ON_ZERO,ALLOW_INVALID_DATES', character_set_client = utf8mb4, collation_connection = utf8mb4_0900_ai_ci;;
CREATE DEFINER=`tablewright`@`%` TRIGGER `_tw_604ed8c0b4cd_fence_delete_4ea2fa49b818` AFTER DELETE ON `items` FOR EACH ROW BEGIN
  DECLARE tw_place INT;
  DECLARE tw_refusal VARCHAR(128) CHARACTER SET utf8mb4;
  SET tw_place = CASE OLD.`shop_id` WHEN 7 THEN 0 END;
  IF tw_place IS NOT NULL AND @_tw_pass IS NULL THEN
    SELECT MAX(IF(up, message, NULL)) INTO tw_refusal FROM _tw_fences WHERE work = '604ed8c0b4cd' AND place = tw_place FOR SHARE;
    IF tw_refusal IS NOT NULL THEN SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = tw_refusal; END IF;
  END IF;
END;;
SET sql_mode = 'NO_AUTO_VALUE_ON_ZERO,ALLOW_INVALID_DATES', character_set_client = utf8mb4, collation_connection = utf8mb4_0900_ai_ci;;
CREATE DEFINER=`tablewright`@`%` TRIGGER `_tw_604ed8c0b4cd_fence_insert_4ea2fa49b818` AFTER INSERT ON `items` FOR EACH ROW BEGIN
  DECLARE tw_place INT;
  DECLARE tw_refusal VARCHAR(128) CHARACTER SET utf8mb4;
  SET tw_place = CASE NEW.`shop_id` WHEN 7 THEN 0 END;
  IF tw_place IS NOT NULL AND @_tw_pass IS NULL THEN
    SELECT MAX(IF(up, message, NULL)) INTO tw_refusal FROM _tw_fences WHERE work = '604ed8c0b4cd' AND place = tw_place FOR SHARE;
    IF tw_refusal IS NOT NULL THEN SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = tw_refusal; END IF;
  END IF;
END;;
SET sql_mode = 'NO_AUTO_VALUE_ON_ZERO,ALLOW_INVALID_DATES', character_set_client = utf8mb4, collation_connection = utf8mb4_0900_ai_ci;;
CREATE DEFINER=`tablewright`@`%` TRIGGER `_tw_604ed8c0b4cd_fence_update_4ea2fa49b818` AFTER UPDATE ON `items` FOR EACH ROW BEGIN
  DECLARE tw_place INT;
  DECLARE tw_refusal VARCHAR(128) CHARACTER SET utf8mb4;
  SET tw_place = CASE OLD.`shop_id` WHEN 7 THEN 0 END;
  IF tw_place IS NOT NULL AND @_tw_pass IS NULL THEN
    SELECT MAX(IF(up, message, NULL)) INTO tw_refusal FROM _tw_fences WHERE work = '604ed8c0b4cd' AND place = tw_place FOR SHARE;
    IF tw_refusal IS NOT NULL THEN SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = tw_refusal; END IF;
  END IF;
  SET tw_place = CASE NEW.`shop_id` WHEN 7 THEN 0 END;
  IF tw_place IS NOT NULL AND @_tw_pass IS NULL THEN
    SELECT MAX(IF(up, message, NULL)) INTO tw_refusal FROM _tw_fences WHERE work = '604ed8c0b4cd' AND place = tw_place FOR SHARE;
    IF tw_refusal IS NOT NULL THEN SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = tw_refusal; END IF;
  END IF;
END;;
SET sql_mode = 'ONLY_FULL_GROUP_BY,STRICT_TRANS_TABLES,NO_ZERO_IN_DATE,NO_ZERO_DATE,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION', character_set_client = utf8mb4, collation_connection = utf8mb4_0900_ai_ci;;
CREATE DEFINER=`application`@`%` TRIGGER `upper_note` BEFORE UPDATE ON `orders` FOR EACH ROW SET NEW.note = UPPER(NEW.note);;
SET sql_mode = 'NO_AUTO_VALUE_ON_ZERO,ALLOW_INVALID_DATES', character_set_client = utf8mb4, collation_connection = utf8mb4_0900_ai_ci;;
CREATE DEFINER=`tablewright`@`%` TRIGGER `_tw_604ed8c0b4cd_fence_delete_d6b3fdc907bb` AFTER DELETE ON `orders` FOR EACH ROW BEGIN
  DECLARE tw_place INT;
  DECLARE tw_refusal VARCHAR(128) CHARACTER SET utf8mb4;
  SET tw_place = CASE OLD.`shop_id` WHEN 7 THEN 0 END;
  IF tw_place IS NOT NULL AND @_tw_pass IS NULL THEN
    SELECT MAX(IF(up, message, NULL)) INTO tw_refusal FROM _tw_fences WHERE work = '604ed8c0b4cd' AND place = tw_place FOR SHARE;
    IF tw_refusal IS NOT NULL THEN SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = tw_refusal; END IF;
  END IF;
END;;
SET sql_mode = 'NO_AUTO_VALUE_ON_ZERO,ALLOW_INVALID_DATES', character_set_client = utf8mb4, collation_connection = utf8mb4_0900_ai_ci;;
CREATE DEFINER=`tablewright`@`%` TRIGGER `_tw_604ed8c0b4cd_fence_insert_d6b3fdc907bb` AFTER INSERT ON `orders` FOR EACH ROW BEGIN
  DECLARE tw_place INT;
  DECLARE tw_refusal VARCHAR(128) CHARACTER SET utf8mb4;
  SET tw_place = CASE NEW.`shop_id` WHEN 7 THEN 0 END;
  IF tw_place IS NOT NULL AND @_tw_pass IS NULL THEN
    SELECT MAX(IF(up, message, NULL)) INTO tw_refusal FROM _tw_fences WHERE work = '604ed8c0b4cd' AND place = tw_place FOR SHARE;
    IF tw_refusal IS NOT NULL THEN SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = tw_refusal; END IF;
  END IF;
END;;
SET sql_mode = 'NO_AUTO_VALUE_ON_ZERO,ALLOW_INVALID_DATES', character_set_client = utf8mb4, collation_connection = utf8mb4_0900_ai_ci;;
CREATE DEFINER=`tablewright`@`%` TRIGGER `_tw_604ed8c0b4cd_fence_update_d6b3fdc907bb` AFTER UPDATE ON `orders` FOR EACH ROW BEGIN
  DECLARE tw_place INT;
  DECLARE tw_refusal VARCHAR(128) CHARACTER SET utf8mb4;
  SET tw_place = CASE OLD.`shop_id` WHEN 7 THEN 0 END;
  IF tw_place IS NOT NULL AND @_tw_pass IS NULL THEN
    SELECT MAX(IF(up, message, NULL)) INTO tw_refusal FROM _tw_fences WHERE work = '604ed8c0b4cd' AND place = tw_place FOR SHARE;
    IF tw_refusal IS NOT NULL THEN SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = tw_refusal; END IF;
  END IF;
  SET tw_place = CASE NEW.`shop_id` WHEN 7 THEN 0 END;
  IF tw_place IS NOT NULL AND @_tw_pass IS NULL THEN
    SELECT MAX(IF(up, message, NULL)) INTO tw_refusal FROM _tw_fences WHERE work = '604ed8c0b4cd' AND place = tw_place FOR SHARE;
    IF tw_refusal IS NOT NULL THEN SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = tw_refusal; END IF;
  END IF;
END;;
SET sql_mode = 'NO_AUTO_VALUE_ON_ZERO,ALLOW_INVALID_DATES', character_set_client = utf8mb4, collation_connection = utf8mb4_0900_ai_ci;;
CREATE DEFINER=`tablewright`@`%` TRIGGER `_tw_604ed8c0b4cd_fence_delete_24383b3e3962` AFTER DELETE ON `shops` FOR EACH ROW BEGIN
  DECLARE tw_place INT;
  DECLARE tw_refusal VARCHAR(128) CHARACTER SET utf8mb4;
  SET tw_place = CASE OLD.`id` WHEN 7 THEN 0 END;
  IF tw_place IS NOT NULL AND @_tw_pass IS NULL THEN
    SELECT MAX(IF(up, message, NULL)) INTO tw_refusal FROM _tw_fences WHERE work = '604ed8c0b4cd' AND place = tw_place FOR SHARE;
    IF tw_refusal IS NOT NULL THEN SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = tw_refusal; END IF;
  END IF;
END;;
SET sql_mode = 'NO_AUTO_VALUE_ON_ZERO,ALLOW_INVALID_DATES', character_set_client = utf8mb4, collation_connection = utf8mb4_0900_ai_ci;;
CREATE DEFINER=`tablewright`@`%` TRIGGER `_tw_604ed8c0b4cd_fence_insert_24383b3e3962` AFTER INSERT ON `shops` FOR EACH ROW BEGIN
  DECLARE tw_place INT;
  DECLARE tw_refusal VARCHAR(128) CHARACTER SET utf8mb4;
  SET tw_place = CASE NEW.`id` WHEN 7 THEN 0 END;
  IF tw_place IS NOT NULL AND @_tw_pass IS NULL THEN
    SELECT MAX(IF(up, message, NULL)) INTO tw_refusal FROM _tw_fences WHERE work = '604ed8c0b4cd' AND place = tw_place FOR SHARE;
    IF tw_refusal IS NOT NULL THEN SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = tw_refusal; END IF;
  END IF;
END;;
SET sql_mode = 'NO_AUTO_VALUE_ON_ZERO,ALLOW_INVALID_DATES', character_set_client = utf8mb4, collation_connection = utf8mb4_0900_ai_ci;;
CREATE DEFINER=`tablewright`@`%` TRIGGER `_tw_604ed8c0b4cd_fence_update_24383b3e3962` AFTER UPDATE ON `shops` FOR EACH ROW BEGIN
  DECLARE tw_place INT;
  DECLARE tw_refusal VARCHAR(128) CHARACTER SET utf8mb4;
  SET tw_place = CASE OLD.`id` WHEN 7 THEN 0 END;
  IF tw_place IS NOT NULL AND @_tw_pass IS NULL THEN
    SELECT MAX(IF(up, message, NULL)) INTO tw_refusal FROM _tw_fences WHERE work = '604ed8c0b4cd' AND place = tw_place FOR SHARE;
    IF tw_refusal IS NOT NULL THEN SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = tw_refusal; END IF;
  END IF;
  SET tw_place = CASE NEW.`id` WHEN 7 THEN 0 END;
  IF tw_place IS NOT NULL AND @_tw_pass IS NULL THEN
    SELECT MAX(IF(up, message, NULL)) INTO tw_refusal FROM _tw_fences WHERE work = '604ed8c0b4cd' AND place = tw_place FOR SHARE;
    IF tw_refusal IS NOT NULL THEN SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = tw_refusal; END IF;
  END IF;
END;;

CREATE DATABASE `tenant_fenced_s0` /*!40100 DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_ai_ci */ /*!80016 DEFAULT ENCRYPTION='N' */;;
USE tenant_fenced_s0;;
SET NAMES utf8mb4, sql_mode = 'NO_BACKSLASH_ESCAPES';;
CREATE TABLE `_tw_604ed8c0b4cd_roll_countries` (
  `_tw_key_0` char(2) CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_ai_ci NOT NULL,
  `_tw_written` tinyint(1) NOT NULL,
  PRIMARY KEY (`_tw_key_0`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci ROW_FORMAT=DYNAMIC;;
INSERT INTO `_tw_604ed8c0b4cd_roll_countries` VALUES ('NZ',1);;
CREATE TABLE `_tw_claims` (
  `name` varchar(64) COLLATE utf8mb4_bin NOT NULL,
  `work` char(12) CHARACTER SET ascii COLLATE ascii_general_ci NOT NULL,
  PRIMARY KEY (`name`),
  KEY `work` (`work`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;;
INSERT INTO `_tw_claims` VALUES ('countries','604ed8c0b4cd'), ('items','604ed8c0b4cd'), ('orders','604ed8c0b4cd'), ('shops','604ed8c0b4cd');;
CREATE TABLE `_tw_markers` (
  `work` char(12) CHARACTER SET ascii COLLATE ascii_general_ci NOT NULL,
  `sequence` bigint NOT NULL,
  `epoch` bigint NOT NULL,
  PRIMARY KEY (`work`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;;
INSERT INTO `_tw_markers` VALUES ('604ed8c0b4cd',1798164027144675,1798164027144669);;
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
INSERT INTO `_tw_work` VALUES ('604ed8c0b4cd',1,'ShardMove','pins','tenant-fenced','fcde6f54f383','PREPARED',1798164027144669,1798164027144669,'{"definitions":{"countries":["`code` char(2) NOT NULL","PRIMARY KEY (`code`)","ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci"],"items":["`id` int NOT NULL AUTO_INCREMENT","`shop_id` int NOT NULL","`order_id` int NOT NULL","PRIMARY KEY (`id`)","KEY `by_order` (`order_id`)","CONSTRAINT `item_order` FOREIGN KEY (`order_id`) REFERENCES `orders` (`id`) ON DELETE CASCADE","ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci"],"orders":["`id` int NOT NULL","`shop_id` int NOT NULL","`total` int NOT NULL","`note` varchar(20) DEFAULT NULL","`placed` int DEFAULT NULL","`legacy` int DEFAULT NULL","PRIMARY KEY (`id`)","KEY `by_shop` (`shop_id`)","CONSTRAINT `order_shop` FOREIGN KEY (`shop_id`) REFERENCES `shops` (`id`)","ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci","tenant_fenced_s0.items''s foreign key ADD CONSTRAINT `item_order` FOREIGN KEY (`order_id`) REFERENCES `tenant_fenced_s0`.`orders` (`id`) ON DELETE CASCADE"],"shops":["`id` int NOT NULL","`country` char(2) NOT NULL","PRIMARY KEY (`id`)","ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci","tenant_fenced_s0.orders''s foreign key ADD CONSTRAINT `order_shop` FOREIGN KEY (`shop_id`) REFERENCES `tenant_fenced_s0`.`shops` (`id`)"]},"sharding":"268cbb0a346f","leaving":{"fencing":"NONE","names":{},"tenantRows":{},"cutKeys":[]},"arrivals":[{"source":"countries","waitsAs":"countries","arrivesAs":"countries","created":true,"holding":"LISTED","filter":"(EXISTS (SELECT 1 FROM `shops` _tw_user WHERE _tw_user.`country` = `countries`.`code` AND (`id` IN (7)) IS NOT TRUE))","triggers":[]},{"source":"items","waitsAs":"items","arrivesAs":"items","created":true,"holding":"TENANT","filter":"(`shop_id` = 7)","triggers":[]},{"source":"orders","waitsAs":"orders","arrivesAs":"orders","created":true,"holding":"TENANT","filter":"(`shop_id` = 7)","triggers":[{"name":"upper_note","firing":"BEFORE UPDATE","definer":"application@%","body":"SET NEW.note = UPPER(NEW.note)","sqlMode":"ONLY_FULL_GROUP_BY,STRICT_TRANS_TABLES,NO_ZERO_IN_DATE,NO_ZERO_DATE,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION","clientCharset":"utf8mb4","collation":"utf8mb4_0900_ai_ci"}]},{"source":"shops","waitsAs":"shops","arrivesAs":"shops","created":true,"holding":"TENANT","filter":"(`id` = 7)","triggers":[]}],"views":[],"lifts":[],"keys":[],"residents":[]}',NULL,NULL,NULL,NULL);;
CREATE TABLE `countries` (
  `code` char(2) NOT NULL,
  PRIMARY KEY (`code`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci;;
INSERT INTO `countries` VALUES ('NZ');;
CREATE TABLE `items` (
  `id` int NOT NULL AUTO_INCREMENT,
  `shop_id` int NOT NULL,
  `order_id` int NOT NULL,
  PRIMARY KEY (`id`),
  KEY `by_order` (`order_id`),
  CONSTRAINT `item_order` FOREIGN KEY (`order_id`) REFERENCES `orders` (`id`) ON DELETE CASCADE
) ENGINE=InnoDB AUTO_INCREMENT=10 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci;;
INSERT INTO `items` VALUES (1,7,1), (5,7,5), (9,7,9);;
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
INSERT INTO `orders` VALUES (1,7,10,'N1',1,-1), (5,7,50,'N5',5,-5), (9,7,90,'N9',9,-9), (13,7,130,'N13',13,-13), (17,7,170,'N17',17,-17), (21,7,210,'N21',21,-21);;
CREATE TABLE `shops` (
  `id` int NOT NULL,
  `country` char(2) NOT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci;;
INSERT INTO `shops` VALUES (7,'NZ');;
