# yaml-language-server: $schema=../schemas/user.schema.json
userName: hannah.weiss@example.com
externalId: "00174"
name:
  givenName: Hannah
  familyName: Weiss
title: Account Executive
license: [zoe]
managerEmail: marcus.webb@example.com
teams: [Americas]
