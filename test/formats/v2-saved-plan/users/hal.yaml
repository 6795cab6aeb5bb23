userName: hal@example.com
license: [spark]
