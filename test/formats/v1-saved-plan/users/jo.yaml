userName: jo@example.com
license: [spark]
title: New
