module

public import Cedar.Ext.Text

/-! IP addresses and ranges of them. -/

@[expose] public section

namespace Cedar

inductive IPVersion where
  | v4
  | v6
  deriving DecidableEq, Ord, Repr

def IPVersion.bits : IPVersion → Nat
  | .v4 => 32
  | .v6 => 128

/-- An address with a prefix length. The bits after the prefix are kept, and count for `==`. -/
structure IPAddr where
  version : IPVersion
  address : Nat
  prefixLength : Nat
  deriving DecidableEq, Ord, Repr

namespace IPAddr

/-- A decimal number without leading zeros that is at most `limit`. -/
def plainNumber? (limit : Nat) : List Char → Option Nat
  | '0' :: _ :: _ => none
  | text => Text.numberUpTo? limit text

/-- Four numbers up to 255, between dots. -/
def v4? (text : List Char) : Option Nat := do
  let octets ← (Text.split '.' text).mapM (plainNumber? 255)
  guard (octets.length = 4)
  return Text.ofDigits 256 octets

/-- None or more groups of one to four hexadecimal digits, between colons. -/
def groups? (text : List Char) : Option (List Nat) :=
  if text.isEmpty then some []
  else (Text.split ':' text).mapM fun group =>
    if group.length ≤ 4 then Text.number? group 16 else none

/-- What comes before and after the first `::`. -/
def aroundGap? : List Char → Option (List Char × List Char)
  | [] => none
  | ':' :: ':' :: after => some ([], after)
  | c :: rest => (aroundGap? rest).map fun (before, after) => (c :: before, after)

/-- Eight groups, where one `::` may stand for one or more zeros. No IPv4 address is embedded. -/
def v6? (text : List Char) : Option Nat := do
  match aroundGap? text with
  | none =>
    let groups ← groups? text
    guard (groups.length = 8)
    return Text.ofDigits 65536 groups
  | some (before, after) =>
    let high ← groups? before
    let low ← groups? after
    let zeros := 8 - (high.length + low.length)
    guard (1 ≤ zeros)
    return Text.ofDigits 65536 (high ++ List.replicate zeros 0 ++ low)

/-- An address of either version, as the range that holds it alone. -/
def single? (text : List Char) : Option IPAddr :=
  (v4? text).map (⟨.v4, ·, 32⟩) <|> (v6? text).map (⟨.v6, ·, 128⟩)

/-- An address, and optionally a slash and a prefix length. -/
def parse (text : String) : Option IPAddr :=
  match Text.split '/' text.toList with
  | [address] => single? address
  | [address, length] => do
    let ip ← single? address
    return { ip with prefixLength := ← plainNumber? ip.version.bits length }
  | _ => none

/-- Whether every address of `ip` is in `range`. -/
def isInRange (ip range : IPAddr) : Bool :=
  let hostBits := range.version.bits - range.prefixLength
  ip.version = range.version && range.prefixLength ≤ ip.prefixLength &&
    ip.address >>> hostBits = range.address >>> hostBits

/-- Within 127.0.0.0/8 or ::1. -/
def isLoopback (ip : IPAddr) : Bool :=
  ip.isInRange ⟨.v4, 127 <<< 24, 8⟩ || ip.isInRange ⟨.v6, 1, 128⟩

/-- Within 224.0.0.0/4 or ff00::/8. -/
def isMulticast (ip : IPAddr) : Bool :=
  ip.isInRange ⟨.v4, 224 <<< 24, 4⟩ || ip.isInRange ⟨.v6, 0xff <<< 120, 8⟩

end IPAddr

end Cedar
