# yaml-language-server: $schema=../schemas/user.schema.json
userName: ana.nunez@example.com
externalId: "00123"
name:
  givenName: Ana
  familyName: Núñez
role: csm
managerEmail: bo.lindqvist@example.com
teams: [EMEA]
