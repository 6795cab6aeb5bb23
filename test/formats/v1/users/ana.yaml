userName: ana@example.com
externalId: "00123"
name: { givenName: Ana, familyName: Núñez }
displayName: Ana Núñez
title: CSM
license: [spark]
isActive: true
managerEmail: bo@example.com
managerExternalId: "00007"
teams: [EMEA]
role: lead
startsOn: 2027-01-04
endsOn: 2027-06-30
previously: ana.old@example.com
