package io.referralgateway.api;

import ca.uhn.fhir.interceptor.api.Hook;
import ca.uhn.fhir.interceptor.api.Interceptor;
import ca.uhn.fhir.interceptor.api.Pointcut;
import org.hl7.fhir.instance.model.api.IBaseConformance;
import org.hl7.fhir.r4.model.CapabilityStatement;

/** Corrects HAPI's CapabilityStatement where it claims more than the gateway does. */
@Interceptor
public final class Capabilities {
  Capabilities() {}

  @Hook(Pointcut.SERVER_CAPABILITY_STATEMENT_GENERATED)
  public void correct(IBaseConformance generated) {
    CapabilityStatement statement = (CapabilityStatement) generated;
    statement
        .getFormat()
        .removeIf(
            format -> format.getValue().contains("ttl") || format.getValue().contains("turtle"));
    CapabilityStatement.CapabilityStatementRestComponent rest = statement.getRestFirstRep();
    rest.getSecurity()
        .setDescription(
            "Each partner sends its token as Authorization: Bearer, and sees only its own Tasks and"
                + " what they refer to.");
    for (CapabilityStatement.CapabilityStatementRestResourceComponent resource :
        rest.getResource()) {
      resource.setSearchRevInclude(null).setReadHistory(false);
      resource
          .getSearchInclude()
          .removeIf(include -> !SearchRequest.INCLUDES.containsKey(include.getValue()));
      if (resource.getInteraction().stream()
          .anyMatch(
              interaction ->
                  interaction.getCode() == CapabilityStatement.TypeRestfulInteraction.UPDATE)) {
        resource
            .setVersioning(CapabilityStatement.ResourceVersionPolicy.VERSIONEDUPDATE)
            .setUpdateCreate(resource.getType().equals("Task"));
      }
    }
  }
}
