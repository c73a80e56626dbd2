apiVersion: v2
name: tablewright
description: A Kubernetes operator that changes and moves live MySQL tables
type: application
# dev/manifests copies both from pom.xml.
version: 0.1.0
appVersion: 0.1.0
kubeVersion: ">=1.31.0-0"
