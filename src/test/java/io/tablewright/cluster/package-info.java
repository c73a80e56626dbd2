/**
 * The scenarios of dev/cluster. They reach the cluster only through its API server, so they run on
 * any cluster that has the images.
 */
package io.tablewright.cluster;
