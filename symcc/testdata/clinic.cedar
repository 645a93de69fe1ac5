permit (principal is Patient, action == Action::"read", resource)
when { principal == resource.patient && principal.age >= 16 || resource.patient has guardian && resource.patient.guardian == principal };

permit (principal is Staff in Ward::"acute", action in [Action::"read", Action::"amend"], resource in Ward::"acute")
when { principal.skills.containsAll(resource.needs) && (principal.onCall || context.now < principal.shiftEnds) }
unless { resource.sealed };

permit (principal, action == Action::"amend", resource)
when { resource.author == principal && context.now.durationSince(resource.written) <= duration("2h") };

permit (principal, action == Action::"prescribe", resource)
when {
  principal.role == Role::"doctor" && context.dose + context.doses < 500 &&
  (if resource.patient.age < 12 then principal.grade > 3 else principal.grade > 1)
};

permit (principal, action == Action::"bill", resource)
when { [Role::"clerk", Role::"doctor"].contains(principal.role) && principal.email like "*@clinic.example" }
when { resource.cost.lessThanOrEqual(decimal("250.0")) || principal has supervisor && principal.supervisor == resource.reviewer };

permit (principal is Staff, action == Action::"read", resource)
when { principal.hasTag("study") && resource.hasTag("study") && principal.getTag("study") == resource.getTag("study") };

forbid (principal, action in Action::"write", resource)
unless { context.from.isInRange(ip("10.1.0.0/16")) || context.device.managed && !(context.device.name like "kiosk-*") };
