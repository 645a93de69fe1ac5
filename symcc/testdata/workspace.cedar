@id("owner-edits")
permit (principal, action in [Action::"viewDocument", Action::"editDocument", Action::"deleteDocument", Action::"shareDocument"], resource is Document)
when { resource.owner == principal };

@id("editors")
permit (principal, action in [Action::"viewDocument", Action::"editDocument", Action::"commentOnDocument"], resource is Document)
when { resource.editors.contains(principal) };

@id("members-view")
permit (principal, action in [Action::"viewDocument", Action::"commentOnDocument"], resource is Document)
when { principal in resource.project.members };

@id("public-documents")
permit (principal, action == Action::"viewDocument", resource is Document)
when { resource.project.visibility == "public" && resource.status == "published" };

@id("internal-documents")
permit (principal, action == Action::"viewDocument", resource is Document)
when { resource.project.visibility == "internal" && principal.org == resource.project.org };

@id("publishers")
permit (principal, action == Action::"publishDocument", resource is Document)
when { ["admin", "editor"].contains(principal.role) && principal in resource.project.members };

@id("project-owner-publishes")
permit (principal, action in [Action::"publishDocument", Action::"deleteDocument"], resource is Document)
when { resource.project.owner == principal };

@id("export")
permit (principal, action == Action::"exportDocument", resource is Document)
when { principal in resource.project.members && principal.org.plan != Plan::"free" };

@id("legal-exports")
permit (principal, action == Action::"exportDocument", resource is Document)
when { principal.department == "legal" && resource.labels.containsAny(["contract", "policy"]) };

@id("managers-view")
permit (principal, action == Action::"viewDocument", resource is Document)
when { resource.owner has manager && resource.owner.manager == principal };

@id("locked")
forbid (principal, action in [Action::"editDocument", Action::"deleteDocument"], resource is Document)
when { resource.locked };

@id("archived")
forbid (principal, action in Action::"writing", resource is Document)
when { resource.project.archived };

@id("clearance")
forbid (principal, action, resource is Document)
when { resource.sensitivity > principal.level };

@id("no-sharing-secrets")
forbid (principal, action in [Action::"shareDocument", Action::"exportDocument"], resource is Document)
when { resource.labels.contains("secret") };

@id("drafts-stay")
forbid (principal, action == Action::"exportDocument", resource is Document)
when { ["draft", "review"].contains(resource.status) };

@id("project-members")
permit (principal, action == Action::"viewProject", resource is Project)
when { principal in resource.members };

@id("open-projects")
permit (principal, action == Action::"viewProject", resource is Project)
when { ["public", "internal"].contains(resource.visibility) && principal.org == resource.org };

@id("project-owner")
permit (principal, action in [Action::"viewProject", Action::"editProject", Action::"archiveProject"], resource is Project)
when { resource.owner == principal };

@id("lead-edits")
permit (principal, action == Action::"editProject", resource is Project)
when { resource.members.lead == principal };

@id("admin-projects")
permit (principal, action in [Action::"archiveProject", Action::"deleteProject"], resource is Project)
when { principal.role == "admin" && principal.org == resource.org };

@id("archive-first")
forbid (principal, action == Action::"deleteProject", resource is Project)
unless { resource.archived };

@id("archived-projects")
forbid (principal, action == Action::"editProject", resource is Project)
when { resource.archived };

@id("finance-views")
permit (principal, action == Action::"viewInvoice", resource is Invoice)
when { ["billing", "admin", "auditor"].contains(principal.role) && principal.org == resource.org };

@id("issuer-views")
permit (principal, action in [Action::"viewInvoice", Action::"voidInvoice"], resource is Invoice)
when { resource.issuer == principal };

@id("small-approvals")
permit (principal, action == Action::"approveInvoice", resource is Invoice)
when { principal.role == "billing" && resource.amount <= 10000 && principal.org == resource.org };

@id("large-approvals")
permit (principal, action == Action::"approveInvoice", resource is Invoice)
when { principal.department == "finance" && principal.level >= 7 && principal.org == resource.org };

@id("pay")
permit (principal, action == Action::"payInvoice", resource is Invoice)
when { principal.role == "billing" && resource.status == "approved" && principal.org == resource.org };

@id("four-eyes")
forbid (principal, action in [Action::"approveInvoice", Action::"payInvoice"], resource is Invoice)
when { resource.issuer == principal };

@id("settled")
forbid (principal, action in [Action::"voidInvoice", Action::"approveInvoice"], resource is Invoice)
when { ["paid", "void"].contains(resource.status) };

@id("office-payments")
forbid (principal, action == Action::"payInvoice", resource is Invoice)
unless { context.from.isInRange(ip("10.0.0.0/8")) };

@id("overdue")
forbid (principal, action == Action::"voidInvoice", resource is Invoice)
when { context.now > resource.due };

@id("own-keys")
permit (principal, action in [Action::"viewKey", Action::"rotateKey", Action::"revokeKey"], resource is Key)
when { resource.creator == principal };

@id("admin-keys")
permit (principal, action in [Action::"viewKey", Action::"revokeKey"], resource is Key)
when { principal.role == "admin" && principal.org == resource.org };

@id("security-revokes")
permit (principal in Team::"security", action == Action::"revokeKey", resource is Key);

@id("expired-keys")
forbid (principal, action == Action::"rotateKey", resource is Key)
when { resource.expires < context.now };

@id("powerful-keys")
forbid (principal, action == Action::"rotateKey", resource is Key)
when { resource.scopes.contains("admin") && principal.level < 5 };

@id("invite")
permit (principal, action == Action::"inviteUser", resource is Org)
when { ["admin", "editor"].contains(principal.role) && principal.org == resource };

@id("remove")
permit (principal, action == Action::"removeUser", resource is Org)
when { principal.role == "admin" && principal.org == resource };

@id("seats")
forbid (principal, action == Action::"inviteUser", resource is Org)
when { resource.plan == Plan::"free" && resource.seats >= 5 };

@id("support")
permit (principal in Team::"support", action in Action::"reading", resource)
when { principal.email like "*@support.example.com" };

@id("suspended-users")
forbid (principal, action, resource)
when { principal.suspended };

@id("suspended-orgs")
forbid (principal, action in Action::"writing", resource)
when { principal.org.suspended };

@id("mfa")
forbid (principal, action in [Action::"deleteProject", Action::"payInvoice", Action::"rotateKey", Action::"removeUser"], resource)
unless { principal.mfa };

@id("guests-read")
forbid (principal, action in Action::"writing", resource)
when { principal.role == "guest" };
