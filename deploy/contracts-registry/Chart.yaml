apiVersion: v2
name: contracts-registry
description: A schema registry in which only a merged pull request publishes a contract.
type: application
version: 0.1.0
appVersion: 0.1.0
kubeVersion: '>=1.28.0-0'
