/**
 * Tests of scripts, backfills, folders of versions and other tools' SQL on real servers. The tests
 * of how scripts are read are in {@code io.tablewright.script}.
 */
package io.tablewright.scripts;
