@a("b")
forbid (principal is User in User::"", action == Action::"view", resource)
when { principal has n && principal.n < -9223372036854775808 }
unless { "\0\r\n" like "a*\*" };
