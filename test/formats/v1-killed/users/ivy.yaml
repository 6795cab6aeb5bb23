userName: ivy@example.com
license: [spark]
title: New
