package io.referralgateway.format.hsds;

import static io.referralgateway.partner.listing.ListingField.ADDRESS;
import static io.referralgateway.partner.listing.ListingField.ALTERNATE_NAME;
import static io.referralgateway.partner.listing.ListingField.APPLICATION_PROCESS;
import static io.referralgateway.partner.listing.ListingField.ASSURED_DATE;
import static io.referralgateway.partner.listing.ListingField.CAPACITY;
import static io.referralgateway.partner.listing.ListingField.CITY;
import static io.referralgateway.partner.listing.ListingField.COUNTRY;
import static io.referralgateway.partner.listing.ListingField.DESCRIPTION;
import static io.referralgateway.partner.listing.ListingField.ELIGIBILITY;
import static io.referralgateway.partner.listing.ListingField.EMAIL;
import static io.referralgateway.partner.listing.ListingField.FEES;
import static io.referralgateway.partner.listing.ListingField.MAXIMUM_AGE;
import static io.referralgateway.partner.listing.ListingField.MINIMUM_AGE;
import static io.referralgateway.partner.listing.ListingField.NAME;
import static io.referralgateway.partner.listing.ListingField.POSTAL_CODE;
import static io.referralgateway.partner.listing.ListingField.STATE;
import static io.referralgateway.partner.listing.ListingField.STATUS;
import static io.referralgateway.partner.listing.ListingField.URL;

import com.google.common.collect.ImmutableMap;
import io.referralgateway.partner.listing.ListingField;

/** The columns of HSDS 3 that each hold one field, for reading and for writing. */
final class HsdsColumns {
  static final ImmutableMap<String, ListingField> ORGANIZATIONS =
      ImmutableMap.of(
          "name",
          NAME,
          "alternate_name",
          ALTERNATE_NAME,
          "description",
          DESCRIPTION,
          "email",
          EMAIL,
          "website",
          URL);

  /** {@code capacity} is the gateway's own. */
  static final ImmutableMap<String, ListingField> SERVICES =
      ImmutableMap.<String, ListingField>builder()
          .put("name", NAME)
          .put("alternate_name", ALTERNATE_NAME)
          .put("description", DESCRIPTION)
          .put("url", URL)
          .put("email", EMAIL)
          .put("status", STATUS)
          .put("application_process", APPLICATION_PROCESS)
          .put("fees_description", FEES)
          .put("eligibility_description", ELIGIBILITY)
          .put("minimum_age", MINIMUM_AGE)
          .put("maximum_age", MAXIMUM_AGE)
          .put("assured_date", ASSURED_DATE)
          .put("capacity", CAPACITY)
          .buildOrThrow();

  static final ImmutableMap<String, ListingField> ADDRESSES =
      ImmutableMap.of(
          "address_1",
          ADDRESS,
          "city",
          CITY,
          "state_province",
          STATE,
          "postal_code",
          POSTAL_CODE,
          "country",
          COUNTRY);

  private HsdsColumns() {}
}
