# yaml-language-server: $schema=../schemas/user.schema.json
userName: priya.raman@example.com
externalId: "00007"
name:
  givenName: Priya
  familyName: Raman
title: VP of Customer Success
license: [spark]
isAdmin: true
teams: [Customer Success]
