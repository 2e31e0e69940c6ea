package io.referralgateway.format.datatype;

import ca.uhn.fhir.context.FhirContext;
import com.google.common.base.Suppliers;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.text.Texts;
import java.io.IOException;
import java.io.InputStream;
import java.math.BigDecimal;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.fhir.ucum.UcumEssenceService;
import org.fhir.ucum.UcumException;
import org.fhir.ucum.UcumService;
import org.hl7.fhir.r4.model.DecimalType;
import org.hl7.fhir.r4.model.Quantity;
import org.hl7.fhir.r4.model.Range;

/** A sender's numbers and units as FHIR quantities. */
public final class Units {
  public static final String UCUM = "http://unitsofmeasure.org";

  private static final Pattern NUMBER =
      Pattern.compile("[+-]?(\\d{1,18}(\\.\\d{0,17})?|\\.\\d{1,17})([eE][+-]?\\d{1,2})?");
  private static final Supplier<UcumService> SERVICE = Suppliers.memoize(Units::load);
  private static final int LONGEST_UNIT = 40;

  private Units() {}

  /**
   * Empty for what is no number.
   *
   * @param claimsUcum the sender says that the unit's code is UCUM
   */
  public static Optional<Quantity> quantity(
      String number, String code, String words, boolean claimsUcum, CodeTables tables) {
    if (!NUMBER.matcher(number).matches()) {
      return Optional.empty();
    }
    Quantity quantity =
        new Quantity()
            .setValueElement(new DecimalType(new BigDecimal(number).toPlainString()))
            .setUnit(Texts.orNull(words));
    tables
        .value(CodeTable.UNIT, code)
        .or(() -> Optional.of(code).filter(stated -> claimsUcum && isUcum(stated)))
        .ifPresent(known -> quantity.setSystem(UCUM).setCode(known));
    return Optional.of(quantity);
  }

  /** Gives a quantity its UCUM code, if it has no coded unit and the table knows its words. */
  public static void inUcum(Quantity amount, CodeTables tables) {
    if (!amount.hasSystem() || (UCUM.equals(amount.getSystem()) && !amount.hasCode())) {
      tables
          .value(
              CodeTable.UNIT,
              Texts.first(Fhir.text(amount.getCodeElement()), Fhir.text(amount.getUnitElement())))
          .ifPresent(code -> amount.setSystem(UCUM).setCode(code));
    }
  }

  /** FHIR has no range that ends below its start, or whose ends cannot be compared. */
  public static Optional<Range> range(Quantity low, Quantity high) {
    return low.getValue() != null
            && high.getValue() != null
            && (!Objects.equals(low.getUnit(), high.getUnit())
                || low.getValue().compareTo(high.getValue()) > 0)
        ? Optional.empty()
        : Optional.of(new Range().setLow(low).setHigh(high)).filter(range -> !range.isEmpty());
  }

  /** A wrong code that claimed to be UCUM would fail validation. */
  public static boolean isUcum(String code) {
    return !code.isEmpty()
        && code.length() <= LONGEST_UNIT
        && !code.contains(" ")
        && SERVICE.get().validate(code) == null;
  }

  private static UcumService load() {
    try (InputStream essence = FhirContext.class.getResourceAsStream("/ucum-essence.xml")) {
      return new UcumEssenceService(essence);
    } catch (IOException | UcumException e) {
      throw new IllegalStateException("HAPI's UCUM table cannot be read", e);
    }
  }
}
