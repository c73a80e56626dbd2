DELIMITER ;;
SET foreign_key_checks = 0;;

CREATE DATABASE `migration_compressed` /*!40100 DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_ai_ci */ /*!80016 DEFAULT ENCRYPTION='N' */;;
USE migration_compressed;;
SET NAMES utf8mb4, sql_mode = 'NO_BACKSLASH_ESCAPES';;
CREATE TABLE `_tw_7a77a7fe1deb_old_orders` (
  `id` int NOT NULL,
  `shop_id` int NOT NULL,
  `total` int NOT NULL,
  `note` varchar(20) DEFAULT NULL,
  `placed` int DEFAULT NULL COMMENT 'long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long ',
  `legacy` int DEFAULT NULL COMMENT 'long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long ',
  PRIMARY KEY (`id`),
  KEY `by_shop` (`shop_id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci COMMENT='long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long ';;
INSERT INTO `_tw_7a77a7fe1deb_old_orders` VALUES (1,7,10,'N1',1,-1), (2,8,20,'N2',2,-2), (3,9,30,'N3',3,-3), (4,6,40,'N4',4,-4), (5,7,50,'N5',5,-5), (6,8,60,'N6',6,-6), (7,9,70,'N7',7,-7), (8,6,80,'N8',8,-8), (9,7,90,'N9',9,-9), (10,8,100,'N10',10,-10), (11,9,110,'N11',11,-11), (12,6,120,'N12',12,-12), (13,7,130,'N13',13,-13), (14,8,140,'N14',14,-14), (15,9,150,'N15',15,-15), (16,6,160,'N16',16,-16), (17,7,170,'N17',17,-17), (18,8,180,'N18',18,-18), (19,9,190,'N19',19,-19), (20,6,200,'N20',20,-20), (21,7,210,'N21',21,-21), (22,8,220,'N22',22,-22), (23,9,230,'N23',23,-23), (24,6,240,'N24',24,-24);;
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
INSERT INTO `_tw_work` VALUES ('7a77a7fe1deb',1,'SchemaMigration','pins','migration-compressed','8288053302d1','COMPLETED',1798164025629403,1798164025629403,'gzip:H4sIAAAAAAAA/+1bC2/aSBD+KytLJ1KJVDxsCEiRSsDpoRI7MnBVrorMYq9hFeOltgnHVfnvN7O2eaRp09DodOptlHz2zu7O7Cvj9TfrL5onlpwlWvvTFy2IxUJrf9F8mtIpTZjW1hZ8FtOUi8j1xGIZsyRhvlbWID/EbBH7LE60B5CIY2smc+qL9ctqu+nabdIm/Aas6rOpG7G1+1hljwU84qgEeqdNuD8hPEqJZY+INR4MQN0kmYul+1RGKlIaTsiUzx7nRCJlE3JPY29O45Na5Q3pmZed8WBXYhlSj+U69/NI1766Mq0RKYUimhEFChT80lBCdxCyGfU2yh0oUPD/hhK4g2unf9VxbsgH84ac4J7kDQgxMZluXNyOTEBcbEswz7Te9y3zvB9FonexdSDd3zvO0Bydr9LgbDHVwZcMBp2RWaTdSqtScSl3PV64mXPlZhQoUKBAgYJfAErabVkLecTojCF94olwtYgSvOW+1kaAfPn2Aan8pqwhgQFpeSlrGVkB6fwGyRO5+QBRcYfsTkpDkGTXh7Lm88Sjsc/8axqnkmNBCgna44lVlLJYa0erMCxrAQ9DbNGDrBMzL6NjtEvb+dhxemgujbmXau00XrEHUJCs6RK7QENQgy1DrTJB98wkLE15NIOUBtsgkvIFc/8WESPnxC32RH+VjLrRgj9dN3S/VCbJ59BdCP9RId0wakZNDwADvZFfdb1lNOCvrrf0QGcgqYGqwKBYWg9qns6gZACKmd6EMgzkAZgyoBwabBkgwCvWLkoXtaX+KjbriZyWtLbLh/q6h7b1Bij04D7Qm7KsYVSydtU8tAmylo7XQN5XQU8d7+GuBvUMow5DEIiY8Vnk3rGN682Zd5fAYFS1YnK0dkDDhMGyEd5dyJJkK5itYLozmjCiiyc5OFnErexouuP4QHbPImiI1jMH5sgEyXMWq69lsW8NTWf0AxZrr2VxfN3r/FAf68dZ5ClbHNdF/ZUM/nAPjeMMoo86btk0Xslg0UPwSiL0P7DNwX+JnHP5Ygc6vDkP/WPXzNa9f9o6ZjC5pLFsxlFdyCp3d4oznSLqsZDJp4Rlk0531LctDcXjJRg5FO+NM859RsIf19Xt2tnraTZ8x3d1N3zP97XbGXY7PfObPYXSEVu/9gQ/E8pQs35EV58Z01dZCj4DNekqzmNnP/U4iFlKYR/3sysH3M9eL/2fD3+p2JcCBQqOgZKKfSlQoCCD0jGxr65tDUdOpw+OYrLbZ0/Ipe2Y/fdWrmhbgzjmpemYVtccEilNJjs7Ko6mQIECBQoUKNhBCTmVmM9mLCar5RJ2GchzkBO9OvUqQa1Fa/U67iCeomPeSvqqlBSBFXLHNqTT65H9rcuOInu8dSmIrkd7l6csTd5mpbd7GmJbJCO7SUFX3W47ckBR7jqlYUQu5tEMpBcmtoXk9HXOF2HkTqPLZcg92YB3v0HOVPibPNBmmR/fytE5h4rXpnNSCHCAks/hlfDRom0NbtxLeNFz3zv2+Nq9uCnDaPS7IxfGxBq6o87FwByWLdv903Rst2+52IhtWiZMx7EdF9ro9vp/9Id92wI1Mh/LZds5dzi+GI76o3FOVnohR2ZvTuOEITefb+M0yS6GNA8+fr25k4xeFg+TwUoMOcYxv6dhNpBrylM5aq/IQh5/Yj7k92wbmFMTfuSESxKXJ0UAHKPK95ytZYB5SxLn4WYoFOFszWkyB32s6VdafrVZ1dk2TgYlq2WNJSlf0JT5jkBNNX1PdLFJsVS91mycYdybLQ+o42KCMQuKL7LoUmcwMh0ih49sHcCV3etf3hDJ0pKL/nv0Mns87YKlc4EB/K5YYsR/FovVUjYvmedR3NuXNBWWiZ8F22W9IGBeKo8ZJGIVe+wDw8VSvNydcP+NHJN4xtIns2BcYZn6O/4dJyIWsGYPZRH8C4r1IyH1feaPI/55xfJIzC1qXIj7r8Wy7GXmmL8q/IT8nsWpPYXR9+R0ftIstoZnAniBFUvIgm4ILHwS8JRMqXfXzsa/LcmtVOTfimhbTb3siESxngqOv5M8R91jKGLBU5iGYbZGKmVtFSU0YPm4CDk5Uusq8qUb2S4Z2e6DRfPMw6Tn2NcHT6X9N22Yre8tQHhbHl9Z5Bvhgpe0AhrQNV9Y5/Fj9qUMwTfUHxIHOBn5koB5Q9+46c4F9woHjF8b8QiT2YEXn3khledWsnTMQkbRkcsDLqBslYK1LFK0DdC8QggJzwEl6jsnBQoU/NtQUrEeBQoUZFBSsR4FChQoUKBAwX8HSr9OrAd5wqkQdwsa3yFrBPdIGHuVllH3afW0Uqk0TqvVoHZKz6rN00ot8CrZT/Vdtdk6qzbqLR2/1lmKJD8m/AW/10JeacqjUMzeZqXxFHQQSH79rN5o6MbDwZHlT99lM28fHv4BM8IqYWRIAAA=',NULL,'["items", "orders", "shops"]','2026-12-25 02:00:43.459675','{"tables":["_tw_7a77a7fe1deb_old_orders"],"rows":{},"purge":false,"triggersMayFire":[],"seconds":86400,"limits":{"maxReplicaLagMillis":10000,"maxThreadsRunning":1000,"maxRowsPerSecond":0,"query":""}}');;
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
  `total` bigint NOT NULL,
  `note` varchar(20) DEFAULT NULL,
  `placed` int DEFAULT NULL COMMENT 'long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long ',
  `legacy` int DEFAULT NULL COMMENT 'long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long ',
  PRIMARY KEY (`id`),
  KEY `by_shop` (`shop_id`),
  CONSTRAINT `order_shop` FOREIGN KEY (`shop_id`) REFERENCES `shops` (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci COMMENT='long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long ';;
INSERT INTO `orders` VALUES (1,7,10,'N1',1,-1), (2,8,20,'N2',2,-2), (3,9,30,'N3',3,-3), (4,6,40,'N4',4,-4), (5,7,50,'N5',5,-5), (6,8,60,'N6',6,-6), (7,9,70,'N7',7,-7), (8,6,80,'N8',8,-8), (9,7,90,'N9',9,-9), (10,8,100,'N10',10,-10), (11,9,110,'N11',11,-11), (12,6,120,'N12',12,-12), (13,7,130,'N13',13,-13), (14,8,140,'N14',14,-14), (15,9,150,'N15',15,-15), (16,6,160,'N16',16,-16), (17,7,170,'N17',17,-17), (18,8,180,'N18',18,-18), (19,9,190,'N19',19,-19), (20,6,200,'N20',20,-20), (21,7,210,'N21',21,-21), (22,8,220,'N22',22,-22), (23,9,230,'N23',23,-23), (24,6,240,'N24',24,-24);;
CREATE TABLE `shops` (
  `id` int NOT NULL,
  `country` char(2) NOT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci;;
INSERT INTO `shops` VALUES (6,'PE'), (7,'NZ'), (8,'PE'), (9,'PE');;
SET sql_mode = 'ONLY_FULL_GROUP_BY,STRICT_TRANS_TABLES,NO_ZERO_IN_DATE,NO_ZERO_DATE,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION', character_set_client = utf8mb4, collation_connection = utf8mb4_0900_ai_ci;;
CREATE DEFINER=`application`@`%` TRIGGER `upper_note` BEFORE UPDATE ON `orders` FOR EACH ROW SET NEW.note = UPPER(NEW.note);;
