userName: gus.new@example.com
license: [spark]
previously: gus@example.com
