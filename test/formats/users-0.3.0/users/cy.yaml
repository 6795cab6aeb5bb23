userName: cy@example.com
license: [spark]
isActive: false
