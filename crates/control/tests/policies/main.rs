mod investment;
mod reinsurance;

type Outcome = Result<(), Box<dyn std::error::Error>>;
