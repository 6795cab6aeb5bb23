userName: ivy@example.com
license: [spark]
