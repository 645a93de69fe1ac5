module

public import Cedar.Ext.Datetime
public import Cedar.Ext.Decimal
public import Cedar.Value

/-! The functions and methods of the extension types. A method's receiver is its first argument. -/

@[expose] public section

namespace Cedar

inductive ExtFun where
  | decimal | lessThan | lessThanOrEqual | greaterThan | greaterThanOrEqual
  | ip | isIpv4 | isIpv6 | isLoopback | isMulticast | isInRange
  | datetime | offset | durationSince | toDate | toTime
  | duration | toMilliseconds | toSeconds | toMinutes | toHours | toDays
  deriving DecidableEq, Repr

namespace ExtFun

/-- The function that Cedar's syntax calls `name`. -/
def ofName? (name : String) : Option ExtFun :=
  List.lookup name [
    ("decimal", .decimal), ("lessThan", .lessThan), ("lessThanOrEqual", .lessThanOrEqual),
    ("greaterThan", .greaterThan), ("greaterThanOrEqual", .greaterThanOrEqual),
    ("ip", .ip), ("isIpv4", .isIpv4), ("isIpv6", .isIpv6), ("isLoopback", .isLoopback),
    ("isMulticast", .isMulticast), ("isInRange", .isInRange),
    ("datetime", .datetime), ("offset", .offset), ("durationSince", .durationSince),
    ("toDate", .toDate), ("toTime", .toTime),
    ("duration", .duration), ("toMilliseconds", .toMilliseconds), ("toSeconds", .toSeconds),
    ("toMinutes", .toMinutes), ("toHours", .toHours), ("toDays", .toDays)]

def arity : ExtFun → Nat
  | .lessThan | .lessThanOrEqual | .greaterThan | .greaterThanOrEqual
  | .isInRange | .offset | .durationSince => 2
  | _ => 1

/-- The extension value made from a result that may be missing, which is an extension error. -/
def yield (make : α → Ext) (result : Option α) : Result Value :=
  orError .extension (result.map fun a => .ext (make a))

def apply : ExtFun → List Value → Result Value
  | .decimal, [.string s] => yield .decimal (Decimal.parse s)
  | .lessThan, [.ext (.decimal a), .ext (.decimal b)] => .ok (.bool (a < b))
  | .lessThanOrEqual, [.ext (.decimal a), .ext (.decimal b)] => .ok (.bool (a ≤ b))
  | .greaterThan, [.ext (.decimal a), .ext (.decimal b)] => .ok (.bool (a > b))
  | .greaterThanOrEqual, [.ext (.decimal a), .ext (.decimal b)] => .ok (.bool (a ≥ b))
  | .ip, [.string s] => yield .ip (IPAddr.parse s)
  | .isIpv4, [.ext (.ip a)] => .ok (.bool (a.version = .v4))
  | .isIpv6, [.ext (.ip a)] => .ok (.bool (a.version = .v6))
  | .isLoopback, [.ext (.ip a)] => .ok (.bool a.isLoopback)
  | .isMulticast, [.ext (.ip a)] => .ok (.bool a.isMulticast)
  | .isInRange, [.ext (.ip a), .ext (.ip range)] => .ok (.bool (a.isInRange range))
  | .datetime, [.string s] => yield .datetime (Datetime.parse s)
  | .offset, [.ext (.datetime t), .ext (.duration d)] => yield .datetime (long? (t + d))
  | .durationSince, [.ext (.datetime t), .ext (.datetime u)] => yield .duration (long? (t - u))
  | .toDate, [.ext (.datetime t)] => yield .datetime (Datetime.toDate t)
  | .toTime, [.ext (.datetime t)] => .ok (.ext (.duration (Datetime.toTime t)))
  | .duration, [.string s] => yield .duration (Duration.parse s)
  | .toMilliseconds, [.ext (.duration d)] => .ok (.long d)
  | .toSeconds, [.ext (.duration d)] => .ok (.long (Duration.count d Duration.second))
  | .toMinutes, [.ext (.duration d)] => .ok (.long (Duration.count d Duration.minute))
  | .toHours, [.ext (.duration d)] => .ok (.long (Duration.count d Duration.hour))
  | .toDays, [.ext (.duration d)] => .ok (.long (Duration.count d Duration.day))
  | f, arguments => .error (if arguments.length = f.arity then .type else .arity)

end ExtFun

end Cedar
