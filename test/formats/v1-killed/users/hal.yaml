userName: hal@example.com
license: [spark]
title: CSM
