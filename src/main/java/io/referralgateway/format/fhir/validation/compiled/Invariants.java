package io.referralgateway.format.fhir.validation.compiled;

import ca.uhn.fhir.context.FhirContext;
import ca.uhn.fhir.context.support.IValidationSupport;
import io.referralgateway.referral.content.Fhir;
import java.util.List;
import org.hl7.fhir.instance.model.api.IBaseResource;
import org.hl7.fhir.r4.fhirpath.FHIRPathEngine;
import org.hl7.fhir.r4.hapi.ctx.HapiWorkerContext;
import org.hl7.fhir.r4.model.Base;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.StructureDefinition;

/** HAPI's FHIRPath engine, on the values that will be written. It serves one thread. */
final class Invariants extends FHIRPathEngine {
  /** The engine asks only whether a type has that name, and what it is built on. */
  private static final class TypeNames implements IValidationSupport {
    @Override
    public FhirContext getFhirContext() {
      return Fhir.context();
    }

    @Override
    public <T extends IBaseResource> List<T> fetchAllStructureDefinitions() {
      return List.of();
    }

    @Override
    public IBaseResource fetchStructureDefinition(String url) {
      return new StructureDefinition().setUrl(url).setType(url.substring(url.lastIndexOf('/') + 1));
    }
  }

  private static final HapiWorkerContext CONTEXT =
      new HapiWorkerContext(Fhir.context(), new TypeNames());

  Invariants() {
    super(CONTEXT, null);
  }

  void require(ElementRule rule, Base value, Resource resource) {
    for (ElementRule.Invariant invariant : rule.invariants()) {
      Doubt.unless(
          evaluateToBoolean(resource, resource, value, invariant.expression()),
          rule.id(),
          invariant.key());
    }
  }

  @Override
  protected void getChildrenByName(Base item, String name, List<Base> result) {
    result.addAll(Children.written(item.getProperty(name.hashCode(), name, false)));
  }
}
