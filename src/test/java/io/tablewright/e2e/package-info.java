/**
 * End-to-end tests of the packaged operator and command line, against a real Kubernetes API server
 * and real MySQL servers.
 */
package io.tablewright.e2e;
