// Every operator and every form of scope, with names and texts that Lean must have escaped.
permit (principal is User in Group::"g", action in [Action::"a", Action::"b"], resource is Doc)
when { if principal == resource then action != context else !(1 < 2) && -(3) <= -4 || 5 > 6 + 7 - 8 * 9 && 1 >= 2 }
unless { principal in resource || [1, "x"].contains(true) || [].containsAll([]) || [].containsAny([]) || [].isEmpty() };

@id("odd » id")
forbid (principal == User::"\"\\\n\u{e0001}😀##[x]", action == Action::"a", resource in Doc::"d")
when { principal.hasTag("k") && principal.getTag("k") like "a*'\\\*é\n*" && context has a && context has a.b.c }
when { {z: 1, "a b": {}}["a b"].c is User && principal is User in [resource] };

@id("eq_1")
permit (principal in Group::"g", action in Action::"all", resource == Doc::"d")
when { true && false } when { false || true && true } when { true && false && context.a } when { -9223372036854775808 == 0 };

@id("extensions")
permit (principal, action, resource)
when { ip("::1").isInRange(context.ip) && decimal("1.0").lessThan(context.d) && datetime("2030-01-01").offset(duration("1h")).toTime() == 1 };

@id("share")
permit (principal is User in ?principal, action, resource == Doc::"d");

@id("own")
permit (principal == ?principal, action, resource in ?resource);
