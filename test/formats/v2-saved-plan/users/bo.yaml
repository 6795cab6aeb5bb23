userName: bo@example.com
license: [spark]
title: Lead
