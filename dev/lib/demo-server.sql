-- What each of the demo's servers starts with: an empty database and two accounts.
CREATE DATABASE shop CHARACTER SET utf8mb4;
CREATE USER tablewright IDENTIFIED BY 'demo-password';
GRANT REPLICATION SLAVE, REPLICATION CLIENT, PROCESS, CONNECTION_ADMIN, SHOW_ROUTINE ON *.* TO tablewright;
GRANT ALL ON shop.* TO tablewright;
GRANT ALL ON `\_tw\_%`.* TO tablewright;
GRANT SELECT ON performance_schema.* TO tablewright;
CREATE USER application IDENTIFIED BY 'demo-password';
GRANT ALL ON shop.* TO application;
