# yaml-language-server: $schema=../schema/board.json
version: 1
extends: rig
name: rig-gpio
description: The test rig, with VCC switched by the daemon
vcc: daemon
