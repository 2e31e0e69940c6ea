package io.referralgateway.channel.fhir.api;

import ca.uhn.fhir.interceptor.api.Hook;
import ca.uhn.fhir.interceptor.api.Interceptor;
import ca.uhn.fhir.interceptor.api.Pointcut;
import io.referralgateway.format.fhir.write.Topic;
import io.referralgateway.store.hosted.SearchParameter;
import java.util.Arrays;
import org.hl7.fhir.instance.model.api.IBaseConformance;
import org.hl7.fhir.r4.model.CanonicalType;
import org.hl7.fhir.r4.model.CapabilityStatement;
import org.hl7.fhir.r4.model.CapabilityStatement.TypeRestfulInteraction;

/** Makes HAPI's CapabilityStatement say what the gateway does, and no more. */
@Interceptor
public final class CapabilityStatementInterceptor {
  CapabilityStatementInterceptor() {}

  @Hook(Pointcut.SERVER_CAPABILITY_STATEMENT_GENERATED)
  public void correct(IBaseConformance generated) {
    CapabilityStatement statement = (CapabilityStatement) generated;
    statement
        .getFormat()
        .removeIf(
            format -> format.getValue().contains("ttl") || format.getValue().contains("turtle"));
    statement.addPatchFormat(TaskPatch.MEDIA_TYPE);
    CapabilityStatement.CapabilityStatementRestComponent rest = statement.getRestFirstRep();
    rest.getSecurity()
        .setDescription(
            "Each partner sends its token as Authorization: Bearer, and sees only its own Tasks and"
                + " what they refer to, and the directory.");
    rest.setSearchParam(null).setInteraction(null);
    rest.addInteraction()
        .setCode(CapabilityStatement.SystemRestfulInteraction.TRANSACTION)
        .setDocumentation("It writes one Task with what that refers to, or it only reads.");
    rest.addInteraction().setCode(CapabilityStatement.SystemRestfulInteraction.BATCH);
    rest.getResource().stream()
        .filter(resource -> FhirApi.SERVED.contains(resource.getType()))
        .forEach(CapabilityStatementInterceptor::describe);
    rest.getResource().removeIf(resource -> !FhirApi.SERVED.contains(resource.getType()));
  }

  private static void describe(
      CapabilityStatement.CapabilityStatementRestResourceComponent resource) {
    String type = resource.getType();
    boolean searched = has(resource, TypeRestfulInteraction.SEARCHTYPE);
    resource
        .setSearchRevInclude(null)
        .setSearchInclude(null)
        .setSearchParam(null)
        .setReadHistory(type.equals("Task"))
        .setConditionalRead(CapabilityStatement.ConditionalReadStatus.FULLSUPPORT)
        .setConditionalCreate(searched && has(resource, TypeRestfulInteraction.CREATE));
    if (type.equals("Subscription")) {
      Arrays.stream(Topic.values())
          .forEach(
              topic ->
                  resource.addExtension(
                      Topic.BACKPORT + "capabilitystatement-subscriptiontopic-canonical",
                      new CanonicalType(topic.url())));
    }
    SearchRequest.includesOf(type).forEach(resource::addSearchInclude);
    DirectoryResources.PARAMETERS
        .get(type)
        .forEach(
            parameter ->
                resource
                    .addSearchParam()
                    .setName(parameter.name())
                    .setType(parameter.kind())
                    .setDocumentation("With this, the search is of the directory."));
    if (searched) {
      SearchParameter.of(type)
          .forEach(
              parameter ->
                  resource.addSearchParam().setName(parameter.name()).setType(parameter.kind()));
    }
    if (has(resource, TypeRestfulInteraction.UPDATE)) {
      resource
          .setVersioning(CapabilityStatement.ResourceVersionPolicy.VERSIONEDUPDATE)
          .setUpdateCreate(type.equals("Task"));
    }
  }

  private static boolean has(
      CapabilityStatement.CapabilityStatementRestResourceComponent resource,
      TypeRestfulInteraction code) {
    return resource.getInteraction().stream()
        .anyMatch(interaction -> interaction.getCode() == code);
  }
}
