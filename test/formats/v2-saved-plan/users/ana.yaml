userName: ana@example.com
license: [spark]
title: CSM
teams: [EMEA]
isAdmin: true
endsOn: 2027-06-30
