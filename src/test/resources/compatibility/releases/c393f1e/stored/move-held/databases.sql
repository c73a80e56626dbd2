DELIMITER ;;
SET foreign_key_checks = 0;;

CREATE DATABASE `move_held` /*!40100 DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_ai_ci */ /*!80016 DEFAULT ENCRYPTION='N' */;;
USE move_held;;
SET NAMES utf8mb4, sql_mode = 'NO_BACKSLASH_ESCAPES';;
CREATE TABLE `_tw_claims` (
  `name` varchar(64) COLLATE utf8mb4_bin NOT NULL,
  `work` char(12) CHARACTER SET ascii COLLATE ascii_general_ci NOT NULL,
  PRIMARY KEY (`name`),
  KEY `work` (`work`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;;
INSERT INTO `_tw_claims` VALUES ('countries','2ad5d0be7d57'), ('items','2ad5d0be7d57'), ('orders','2ad5d0be7d57'), ('shops','2ad5d0be7d57');;
CREATE TABLE `_tw_markers` (
  `work` char(12) CHARACTER SET ascii COLLATE ascii_general_ci NOT NULL,
  `sequence` bigint NOT NULL,
  `epoch` bigint NOT NULL,
  PRIMARY KEY (`work`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;;
INSERT INTO `_tw_markers` VALUES ('2ad5d0be7d57',1798164026393956,1798164026393938);;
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
INSERT INTO `_tw_work` VALUES ('2ad5d0be7d57',1,'ShardMove','pins','move-held','ba2689693576','PREPARED',1798164026393938,1798164026393938,'{"definitions":{"countries":["`code` char(2) NOT NULL","PRIMARY KEY (`code`)","ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci"],"items":["`id` int NOT NULL AUTO_INCREMENT","`shop_id` int NOT NULL","`order_id` int NOT NULL","PRIMARY KEY (`id`)","KEY `by_order` (`order_id`)","CONSTRAINT `item_order` FOREIGN KEY (`order_id`) REFERENCES `orders` (`id`) ON DELETE CASCADE","ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci"],"orders":["`id` int NOT NULL","`shop_id` int NOT NULL","`total` int NOT NULL","`note` varchar(20) DEFAULT NULL","`placed` int DEFAULT NULL","`legacy` int DEFAULT NULL","PRIMARY KEY (`id`)","KEY `by_shop` (`shop_id`)","CONSTRAINT `order_shop` FOREIGN KEY (`shop_id`) REFERENCES `shops` (`id`)","ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci","trigger upper_note (41bc0f29a233)","move_held.items''s foreign key ADD CONSTRAINT `item_order` FOREIGN KEY (`order_id`) REFERENCES `move_held`.`orders` (`id`) ON DELETE CASCADE"],"shops":["`id` int NOT NULL","`country` char(2) NOT NULL","PRIMARY KEY (`id`)","ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci","move_held.orders''s foreign key ADD CONSTRAINT `order_shop` FOREIGN KEY (`shop_id`) REFERENCES `move_held`.`shops` (`id`)"]},"sharding":"feaae7450349","leaving":{"fencing":"RENAME","names":{"shops":"shops","orders":"orders","countries":"countries","items":"items"},"tenantRows":{},"cutKeys":[]},"arrivals":[],"views":[],"lifts":[],"keys":[],"residents":[]}',NULL,NULL,NULL,NULL);;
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

CREATE DATABASE `move_held_s0` /*!40100 DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_ai_ci */ /*!80016 DEFAULT ENCRYPTION='N' */;;
USE move_held_s0;;
SET NAMES utf8mb4, sql_mode = 'NO_BACKSLASH_ESCAPES';;
CREATE TABLE `_tw_claims` (
  `name` varchar(64) COLLATE utf8mb4_bin NOT NULL,
  `work` char(12) CHARACTER SET ascii COLLATE ascii_general_ci NOT NULL,
  PRIMARY KEY (`name`),
  KEY `work` (`work`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;;
INSERT INTO `_tw_claims` VALUES ('countries','2ad5d0be7d57'), ('items','2ad5d0be7d57'), ('orders','2ad5d0be7d57'), ('shops','2ad5d0be7d57');;
CREATE TABLE `_tw_markers` (
  `work` char(12) CHARACTER SET ascii COLLATE ascii_general_ci NOT NULL,
  `sequence` bigint NOT NULL,
  `epoch` bigint NOT NULL,
  PRIMARY KEY (`work`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;;
INSERT INTO `_tw_markers` VALUES ('2ad5d0be7d57',1798164027362075,1798164027362073);;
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
INSERT INTO `_tw_work` VALUES ('2ad5d0be7d57',1,'ShardMove','pins','move-held','ba2689693576','PREPARED',1798164027362073,1798164027362073,'{"definitions":{"countries":["`code` char(2) NOT NULL","PRIMARY KEY (`code`)","ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci"],"items":["`id` int NOT NULL AUTO_INCREMENT","`shop_id` int NOT NULL","`order_id` int NOT NULL","PRIMARY KEY (`id`)","KEY `by_order` (`order_id`)","ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci"],"orders":["`id` int NOT NULL","`shop_id` int NOT NULL","`total` int NOT NULL","`note` varchar(20) DEFAULT NULL","`placed` int DEFAULT NULL","`legacy` int DEFAULT NULL","PRIMARY KEY (`id`)","KEY `by_shop` (`shop_id`)","CONSTRAINT `order_shop` FOREIGN KEY (`shop_id`) REFERENCES `shops` (`id`)","ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci"],"shops":["`id` int NOT NULL","`country` char(2) NOT NULL","PRIMARY KEY (`id`)","ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci","move_held_s0.orders''s foreign key ADD CONSTRAINT `order_shop` FOREIGN KEY (`shop_id`) REFERENCES `move_held_s0`.`shops` (`id`)"]},"sharding":"feaae7450349","leaving":{"fencing":"NONE","names":{},"tenantRows":{},"cutKeys":[]},"arrivals":[{"source":"countries","waitsAs":"countries","arrivesAs":"countries","created":true,"holding":"ALL","filter":"","triggers":[]},{"source":"items","waitsAs":"items","arrivesAs":"items","created":true,"holding":"ALL","filter":"","triggers":[]},{"source":"orders","waitsAs":"orders","arrivesAs":"orders","created":true,"holding":"ALL","filter":"","triggers":[{"name":"upper_note","firing":"BEFORE UPDATE","definer":"application@%","body":"SET NEW.note = UPPER(NEW.note)","sqlMode":"ONLY_FULL_GROUP_BY,STRICT_TRANS_TABLES,NO_ZERO_IN_DATE,NO_ZERO_DATE,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION","clientCharset":"utf8mb4","collation":"utf8mb4_0900_ai_ci"}]},{"source":"shops","waitsAs":"shops","arrivesAs":"shops","created":true,"holding":"ALL","filter":"","triggers":[]}],"views":[],"lifts":[],"keys":[],"residents":[]}',NULL,NULL,NULL,NULL);;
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
  KEY `by_order` (`order_id`)
) ENGINE=InnoDB AUTO_INCREMENT=7 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci;;
INSERT INTO `items` VALUES (2,8,2), (6,8,6);;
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
INSERT INTO `orders` VALUES (2,8,20,'N2',2,-2), (6,8,60,'N6',6,-6), (10,8,100,'N10',10,-10), (14,8,140,'N14',14,-14), (18,8,180,'N18',18,-18), (22,8,220,'N22',22,-22);;
CREATE TABLE `shops` (
  `id` int NOT NULL,
  `country` char(2) NOT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci;;
INSERT INTO `shops` VALUES (8,'PE');;

CREATE DATABASE `move_held_s1` /*!40100 DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_ai_ci */ /*!80016 DEFAULT ENCRYPTION='N' */;;
USE move_held_s1;;
SET NAMES utf8mb4, sql_mode = 'NO_BACKSLASH_ESCAPES';;
CREATE TABLE `_tw_claims` (
  `name` varchar(64) COLLATE utf8mb4_bin NOT NULL,
  `work` char(12) CHARACTER SET ascii COLLATE ascii_general_ci NOT NULL,
  PRIMARY KEY (`name`),
  KEY `work` (`work`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;;
INSERT INTO `_tw_claims` VALUES ('countries','2ad5d0be7d57'), ('items','2ad5d0be7d57'), ('orders','2ad5d0be7d57'), ('shops','2ad5d0be7d57');;
CREATE TABLE `_tw_markers` (
  `work` char(12) CHARACTER SET ascii COLLATE ascii_general_ci NOT NULL,
  `sequence` bigint NOT NULL,
  `epoch` bigint NOT NULL,
  PRIMARY KEY (`work`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;;
INSERT INTO `_tw_markers` VALUES ('2ad5d0be7d57',1798164028078087,1798164028078085);;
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
INSERT INTO `_tw_work` VALUES ('2ad5d0be7d57',1,'ShardMove','pins','move-held','ba2689693576','PREPARED',1798164028078085,1798164028078085,'{"definitions":{"countries":["`code` char(2) NOT NULL","PRIMARY KEY (`code`)","ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci"],"items":["`id` int NOT NULL AUTO_INCREMENT","`shop_id` int NOT NULL","`order_id` int NOT NULL","PRIMARY KEY (`id`)","KEY `by_order` (`order_id`)","ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci"],"orders":["`id` int NOT NULL","`shop_id` int NOT NULL","`total` int NOT NULL","`note` varchar(20) DEFAULT NULL","`placed` int DEFAULT NULL","`legacy` int DEFAULT NULL","PRIMARY KEY (`id`)","KEY `by_shop` (`shop_id`)","CONSTRAINT `order_shop` FOREIGN KEY (`shop_id`) REFERENCES `shops` (`id`)","ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci"],"shops":["`id` int NOT NULL","`country` char(2) NOT NULL","PRIMARY KEY (`id`)","ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci","move_held_s1.orders''s foreign key ADD CONSTRAINT `order_shop` FOREIGN KEY (`shop_id`) REFERENCES `move_held_s1`.`shops` (`id`)"]},"sharding":"feaae7450349","leaving":{"fencing":"NONE","names":{},"tenantRows":{},"cutKeys":[]},"arrivals":[{"source":"countries","waitsAs":"countries","arrivesAs":"countries","created":true,"holding":"ALL","filter":"","triggers":[]},{"source":"items","waitsAs":"items","arrivesAs":"items","created":true,"holding":"ALL","filter":"","triggers":[]},{"source":"orders","waitsAs":"orders","arrivesAs":"orders","created":true,"holding":"ALL","filter":"","triggers":[{"name":"upper_note","firing":"BEFORE UPDATE","definer":"application@%","body":"SET NEW.note = UPPER(NEW.note)","sqlMode":"ONLY_FULL_GROUP_BY,STRICT_TRANS_TABLES,NO_ZERO_IN_DATE,NO_ZERO_DATE,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION","clientCharset":"utf8mb4","collation":"utf8mb4_0900_ai_ci"}]},{"source":"shops","waitsAs":"shops","arrivesAs":"shops","created":true,"holding":"ALL","filter":"","triggers":[]}],"views":[],"lifts":[],"keys":[],"residents":[]}',NULL,NULL,NULL,NULL);;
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
  KEY `by_order` (`order_id`)
) ENGINE=InnoDB AUTO_INCREMENT=10 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci;;
INSERT INTO `items` VALUES (1,7,1), (3,9,3), (4,6,4), (5,7,5), (7,9,7), (8,6,8), (9,7,9);;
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
INSERT INTO `orders` VALUES (1,7,10,'N1',1,-1), (3,9,30,'N3',3,-3), (4,6,40,'N4',4,-4), (5,7,50,'N5',5,-5), (7,9,70,'N7',7,-7), (8,6,80,'N8',8,-8), (9,7,90,'N9',9,-9), (11,9,110,'N11',11,-11), (12,6,120,'N12',12,-12), (13,7,130,'N13',13,-13), (15,9,150,'N15',15,-15), (16,6,160,'N16',16,-16), (17,7,170,'N17',17,-17), (19,9,190,'N19',19,-19), (20,6,200,'N20',20,-20), (21,7,210,'N21',21,-21), (23,9,230,'N23',23,-23), (24,6,240,'N24',24,-24);;
CREATE TABLE `shops` (
  `id` int NOT NULL,
  `country` char(2) NOT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci;;
INSERT INTO `shops` VALUES (6,'PE'), (7,'NZ'), (9,'PE');;
