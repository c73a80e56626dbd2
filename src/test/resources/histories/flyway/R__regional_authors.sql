CREATE OR REPLACE VIEW regional_author AS SELECT name, '${region}' AS region FROM author;
