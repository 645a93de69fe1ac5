module

/-! Sorted lists without duplicates: the canonical form of sets and records. -/

@[expose] public section

namespace Cedar

/-- Adds `a` to a sorted list, in place of an element that compares equal to it. -/
def insertSorted (cmp : α → α → Ordering) (a : α) : List α → List α
  | [] => [a]
  | b :: rest =>
    match cmp a b with
    | .lt => a :: b :: rest
    | .eq => a :: rest
    | .gt => b :: insertSorted cmp a rest

/-- Sorts a list, keeping the first of the elements that compare equal. -/
def sortDistinct (cmp : α → α → Ordering) : List α → List α
  | [] => []
  | a :: rest => insertSorted cmp a (sortDistinct cmp rest)

/-- Puts the fields of a record in the order of their names, by code point. -/
def sortByName (fields : List (String × α)) : List (String × α) :=
  sortDistinct (fun a b => compare a.1 b.1) fields

end Cedar
