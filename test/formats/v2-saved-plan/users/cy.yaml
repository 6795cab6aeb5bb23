userName: cy@example.com
license: [spark]
