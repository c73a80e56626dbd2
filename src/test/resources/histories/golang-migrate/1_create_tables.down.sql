DROP TABLE book, author, audit, setting;
