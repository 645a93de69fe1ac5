// Any member may read a book at one of the library's own terminals.
@id("read-on-site")
permit (
  principal,
  action == Action::"read",
  resource
)
when { context.terminal.isInRange(ip("192.0.2.0/24")) };

@id("borrow-what-is-in")
permit (
  principal in Group::"members",
  action == Action::"borrow",
  resource
)
unless { resource.rare || resource has borrower };

// A guardian may renew for a child.
@id("renew-own")
permit (
  principal,
  action == Action::"renew",
  resource
)
when
{
  resource has borrower &&
  (resource.borrower == principal ||
   resource.borrower has guardian &&
   resource.borrower.guardian == principal)
};

@id("no-lending-with-fines")
forbid (
  principal,
  action in Action::"lending",
  resource
)
when { principal.fines.greaterThan(decimal("10.0")) };

// A template: a scholar may borrow anything from one shelf until the grant ends.
@id("scholar")
permit (
  principal == ?principal,
  action == Action::"borrow",
  resource in ?resource
)
when { context.now < datetime("2030-01-01") };
