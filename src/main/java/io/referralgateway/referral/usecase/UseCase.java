package io.referralgateway.referral.usecase;

import java.util.List;

/** A kind of programme, with what it wants in a request and what it reports back. */
public record UseCase(String id, String name, List<DataItem> request, List<DataItem> feedback) {}
