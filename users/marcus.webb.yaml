# yaml-language-server: $schema=../schemas/user.schema.json
userName: marcus.webb@example.com
externalId: "00044"
name:
  givenName: Marcus
  familyName: Webb
title: Team Lead, Americas
license: [spark]
managerEmail: priya.raman@example.com
teams: [Americas, Customer Success]
