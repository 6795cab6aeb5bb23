# yaml-language-server: $schema=../schemas/user.schema.json
userName: tunde.okafor@example.com
externalId: "00168"
name:
  givenName: Tunde
  familyName: Okafor
title: CS Operations Analyst
license: [spark]
isAdmin: true
managerEmail: priya.raman@example.com
teams: [Operations]
