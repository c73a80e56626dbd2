/**
 * Tests of backups and restores on real servers: each restore point is a state that the source had,
 * and a damaged file never reaches a target.
 */
package io.tablewright.backups;
