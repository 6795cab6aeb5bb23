# yaml-language-server: $schema=../schemas/user.schema.json
userName: bo.lindqvist@example.com
externalId: "00031"
name:
  givenName: Bo
  familyName: Lindqvist
title: Team Lead, EMEA
license: [spark]
managerEmail: priya.raman@example.com
teams: [Customer Success, EMEA]
