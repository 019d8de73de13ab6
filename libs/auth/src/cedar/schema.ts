/** What policies are validated against. docs/reference/contracts.cedarschema is its copy for Cedar's tools. */
export const CEDAR_SCHEMA = `namespace Contracts {
  entity Group;
  entity Caller in [Group] { name: String, id: String };
  entity Subject { name: String, context: String };

  action "read", "propose", "review", "administer" appliesTo {
    principal: Caller,
    resource: Subject
  };
}
`;
