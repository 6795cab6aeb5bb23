userName: ana@example.com
license: [spark]
title: CSM
isAdmin: true
