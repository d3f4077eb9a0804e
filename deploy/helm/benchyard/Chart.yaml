apiVersion: v2
name: benchyard
description: Database load testing that keeps the timing of every transaction
type: application
version: 0.1.0
appVersion: 0.1.0
kubeVersion: ">=1.27.0-0"
