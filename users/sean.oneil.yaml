# yaml-language-server: $schema=../schemas/user.schema.json
userName: sean.oneil@example.com
externalId: "00131"
name:
  givenName: Seán
  familyName: O'Neil
role: csm
managerEmail: bo.lindqvist@example.com
teams: [EMEA, Onboarding]
