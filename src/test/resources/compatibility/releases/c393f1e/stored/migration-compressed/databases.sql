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
INSERT INTO `_tw_work` VALUES ('7a77a7fe1deb',1,'SchemaMigration','pins','migration-compressed','8288053302d1','COMPLETED',1798163372053627,1798163372053627,'gzip:H4sIAAAAAAAA/+1bC2/bNhD+KwSBwSngFn7IcWwgwBxb6Yw6UiDbK7IikGmJsonIoivJ8bwi/313lORHmi6NGwxDxyD5JB7JO75yor6jvlBPLgVPaPvTFxrEckHbX6jPUjZlCadtuhCzmKVCRq4nF8uYJwn3aZlCfojZMvZ5nNAHkMhjayZz5sv1y2q76dptsib8Brzq86kb8bX7WGWPByISqAR6RyfCnxARpcSyR8QaDwagbpLM5dJ9KiOVKQsnZCpmj3MimfIJuWexN2fxSa3yhvTMy854sCuxDJnHc537eaRrX12Z1oiUQhnNiAYNGn5qKKE7CPmMeRvtDjRo+H9DCdzBtdO/6jg35IN5Q05wT/IGhJiYTDcubkcmIC62JZhnWu/7lnnejyLZu9g6kO5vHWdojs5XaXC2mBrgSwaDzsgs0m6lVam4TLieKNzMuXYzGjRo0KBBw08AJXpbpqGIOJtxpE88Ga4WUYK3wqdtBMhXbx+Qym/KFAkMSKtLmWZkBaTzGyRP1OYDRMUdsjspC0GSXR/K1BeJx2Kf+9csThXHghQStMeTqyjlMW1HqzAs00CEIbboQdWJuZfRMfTSdj52nB6aS2PhpbSdxiv+AAqSNVtiF1gIarBlqFUl2J6ZhKepiGaQorANIqlYcPcvGXFyTtxiT/RnqVFvtODPMBqGXyqT5HPoLqT/qJDRaNQaNSMADIzT/GoYrcYp/NWNlhEYHCQ1UBU0GJY2gppncCgZgGJuNKEMB3kAphpQDg22GiDAK9YuShe1lf4qNuuJnJaytsuH+oaHto1TUOjBfWA0VdlGo5K1q+ahTZC1DLwG6r4Keup4D3c1qNdo1GEIAhlzMYvcO75xvTn37hIYjCotJoe2AxYmHJaN9O5CniRbwWwF053RhBFbPMnBqSJuZUfTHccH8nseQUNozxyYIxMkz1msvpbFvjU0ndF3WKy9lsXxda/zXX2sH2dRpHxxXBeNVzL43T1sHGcQfdRxy+b0lQwWPQSvJEP/A98c/JeoOVcvdqDDm4vQP3bNbN37p61jBpNLFqtmHNWFrHJ3pzjTKaMeD7l6Slg26XRHfduiKB4vwciheG+cce4zEv64rm7Xzl5Ps+E7vqu74Xu+r93OsNvpmd/sKZSO+Pq1J/iZUIae9SO6+syYvspS8DmoSVdxHjv7ocdBzFMG+7gfXTngfvZ66f94+EvHvjRo0HAMlHTsS4MGDRmUjol9dW1rOHI6fXAUk90+e0Iubcfsv7dyRdsaxDEvTce0uuaQKGky2dnRcTQNGjRo0KBBww5KyKnEYjbjMVktl7DLQJ6DnBjVqVcJai1Wq9dxB/EUHfNO0VelpAiskDu+IZ1ej+xvXXYU2eOtS0F0Pdq7PGVp8i4rvd3TENsiGdlNCrrqdtuRA4py1ymKEblYRDOQXpjYFpLT1zlfhJE7ypbLUHiqAb/+AjlT6W/yQJtlfnynRuccKl6bzkkhwAFKPodX0keLtjW4cS/hRc9979jja/fipgyj0e+OXBgTa+iOOhcDc1i2bPcP07HdvuViI7ZplTAdx3ZcaKPb6//eH/ZtC9SofCyXbefc4fhiOOqPxjlZ6YUCmb05ixOO3Hy+jaOKXQxZHnz8enOnGL0sHqaClRhyjGNxz8JsINdMpGrUXpGFPP7EfCju+TYwpyf8yAlXJK5IigA4RpXvBV+rAPOWJM7DzVAowtmas2QO+njTr7T8arNq8G2cDEpWy5QnqViwlPuORE01Y090sUmxVL3WPD3DuDdfHlDHxQRjFhRfZNGlzmBkOkQNH9k6gCu717+8IYqlJRf99+hl9njaBU/nEgP4XbnEiP8slqulal4yz6O4ty9pKiwTPwu2q3pBwL1UHTNI5Cr2+AeOi6V4uTsR/hs1JvGMp09mwbjCMvV3/DtORCxhzR7KIvgXlOtHQub73B9H4vOK55GYW9S4kPdfi1XZy8wxf1X4Cfk9j1N7CqPvqen8RC2+hmcCeIEVT8iCbQgsfBKIlEyZd9fOxr+tyK1U5t+K0K2mXnZEolhPBcffSZ6j7jEUsRApTMMwWyOVMl1FCQt4Pi5STY7Suop85Ua2S0a1+2DRPPMw6Tn29cFTaf9NG2brnxYgvC2PryzyjXDBS1oBDeiaL6zz+DH7UobgG+oPiQOcjHxJwLyhb9x051J4hQPGr41EhMnswIvPvZCpcytZOuYhZ+jI1QEXULZKwVoWKdoGaF4hhITngBL9nZMGDRr+bSjpWI8GDRoyKOlYjwYNGjRo0KDhvwOlnyfWgzzhVMq7BYvvkDWCeySM6z73q2et6dtKpdJ4W60GtbdnTVZ/W6kFXiX7qf5abbbOqqf1Wgu/nVnKJD8m/AW/10JeaSqiUM7eZaXxFHQQKH69ddqsVeoPB0eWP/0jm3n78PA3nh9SE2RIAAA=',NULL,'["items", "orders", "shops"]','2026-12-25 01:50:07.578446','{"tables":["_tw_7a77a7fe1deb_old_orders"],"rows":{},"purge":false,"triggersMayFire":[],"seconds":86400,"limits":{"maxReplicaLagMillis":10000,"maxThreadsRunning":1000,"maxRowsPerSecond":0,"query":""}}');;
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
