//! The tables of a model: their keys, their columns, and what each column allows.

use super::calendar::Step;
use super::ids::Site;
pub(crate) use super::key::Key;

/// The most keys that a table has.
pub(crate) const MOST_KEYS: usize = 4;

/// One name for each key of a table, in the table's order, padded with 0.
pub(crate) type Cell = [u32; MOST_KEYS];

/// A [`Cell`] in which a key that is left out means all.
pub(crate) type Cells = [Option<u32>; MOST_KEYS];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Table {
    Products,
    Supply,
    Inbound,
    Plants,
    Processing,
    Transfers,
    Dcs,
    Stock,
    Outsourcing,
    Deliveries,
    Demand,
    Materials,
    Recipes,
    Production,
    Resources,
    Qualities,
    PlantStock,
    BetweenPlants,
    Direct,
    MinimumStock,
    Suppliers,
    CashItems,
    Loans,
    // A file gives these in other ways: as `payment_terms`, and as a key of `finance`.
    SupplierTerms,
    CustomerTerms,
    Finance,
}

impl Table {
    /// Those that a file gives as rows of their own keys and columns.
    pub const ALL: [Self; 23] = {
        use Table::*;
        [
            Products,
            Supply,
            Inbound,
            Plants,
            Processing,
            Transfers,
            Dcs,
            Stock,
            Outsourcing,
            Deliveries,
            Demand,
            Materials,
            Recipes,
            Production,
            Resources,
            Qualities,
            PlantStock,
            BetweenPlants,
            Direct,
            MinimumStock,
            Suppliers,
            CashItems,
            Loans,
        ]
    };

    fn layout(self) -> (&'static str, &'static [Key]) {
        use Key::*;
        match self {
            Self::Products => ("products", &[Product]),
            Self::Supply => ("supply", &[Supplier, Material]),
            Self::Inbound => ("inbound", &[Supplier, Plant, Material]),
            Self::Plants => ("plants", &[Plant, PlantLevel]),
            Self::Processing => ("processing", &[Supplier, Plant, PlantLevel, Product]),
            Self::Transfers => ("transfers", &[Plant, Dc, Product]),
            Self::Dcs => ("dcs", &[Dc, DcLevel]),
            Self::Stock => ("stock", &[Dc, Product]),
            Self::Outsourcing => ("outsourcing", &[Dc, Product]),
            Self::Deliveries => ("deliveries", &[Dc, Customer, Product]),
            Self::Demand => ("demand", &[Customer, Product]),
            Self::Materials => ("materials", &[Material]),
            Self::Recipes => ("recipes", &[Recipe, Plant, Ingredient]),
            Self::Production => ("production", &[Plant, PlantLevel, Recipe]),
            Self::Resources => ("resources", &[Plant, PlantLevel, Resource]),
            Self::Qualities => ("qualities", &[Item, Quality]),
            Self::PlantStock => ("plant_stock", &[Plant, Item]),
            Self::BetweenPlants => ("between_plants", &[From, To, Item]),
            Self::Direct => ("direct", &[Plant, Customer, Product]),
            Self::MinimumStock => ("minimum_stock", &[Item]),
            Self::Suppliers => ("suppliers", &[Supplier]),
            Self::CashItems => ("cash_items", &[CashItem]),
            Self::Loans => ("loans", &[Loan]),
            Self::SupplierTerms => ("payment_terms", &[Supplier, Instalment]),
            Self::CustomerTerms => ("payment_terms", &[Customer, Instalment]),
            Self::Finance => ("finance", &[]),
        }
    }

    pub fn name(self) -> &'static str {
        self.layout().0
    }

    pub fn keys(self) -> &'static [Key] {
        self.layout().1
    }

    pub fn columns(self) -> impl Iterator<Item = Column> + Clone {
        Column::ALL.iter().copied().filter(move |column| column.table() == self)
    }
}

impl Key {
    pub(crate) fn declared_by(self) -> Table {
        match self {
            Self::Supplier => Table::Supply,
            Self::Material | Self::Product | Self::Item | Self::Ingredient => Table::Products,
            Self::Plant | Self::PlantLevel | Self::From | Self::To => Table::Plants,
            Self::Recipe => Table::Recipes,
            Self::Resource => Table::Resources,
            Self::Quality => Table::Qualities,
            Self::CashItem => Table::CashItems,
            Self::Loan => Table::Loans,
            Self::Instalment => Table::SupplierTerms,
            Self::Dc | Self::DcLevel => Table::Dcs,
            Self::Customer => Table::Demand,
        }
    }
}

/// The values that a column takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Range {
    /// Finite and not negative.
    Amount,
    /// An amount, or `unlimited`.
    Limit,
    /// From 0 to 1.
    Share,
    /// A whole number, not negative.
    Count,
    /// A whole number of periods, no longer than the longest horizon.
    Duration,
    /// A duration, or `unlimited`.
    Life,
    /// A duration of at least one period.
    Term,
    /// From 0 to under 1.
    Part,
    /// True or false, held as 1 or 0.
    Flag,
}

/// No number may be larger: sums and products of such numbers then stay finite.
pub(crate) const LARGEST: f64 = 1e18;

pub(crate) const LONGEST_DURATION: f64 = 10_000.0;

impl Range {
    pub fn holds(self, value: f64) -> bool {
        match self {
            Self::Amount => (0.0..=LARGEST).contains(&value),
            Self::Limit => value == f64::INFINITY || Self::Amount.holds(value),
            Self::Share => (0.0..=1.0).contains(&value),
            Self::Count => (0.0..=1e6).contains(&value) && value.fract() == 0.0,
            Self::Duration => (0.0..=LONGEST_DURATION).contains(&value) && value.fract() == 0.0,
            Self::Life => value == f64::INFINITY || Self::Duration.holds(value),
            Self::Term => value >= 1.0 && Self::Duration.holds(value),
            Self::Part => (0.0..1.0).contains(&value),
            Self::Flag => value == 0.0 || value == 1.0,
        }
    }

    pub fn expected(self) -> &'static str {
        match self {
            Self::Amount => "a number from 0 to 1e18",
            Self::Limit => "a number from 0 to 1e18, or `unlimited`",
            Self::Share => "a share from 0 to 1 (or 0% to 100%)",
            Self::Count => "a whole number from 0 to 1,000,000",
            Self::Duration => "a whole number of periods, from 0 to 10,000",
            Self::Life => "a whole number of periods, from 0 to 10,000, or `unlimited`",
            Self::Term => "a whole number of periods, from 1 to 10,000",
            Self::Part => "a share from 0 to under 1 (or 0% to under 100%)",
            Self::Flag => "true or false",
        }
    }
}

/// What a cell means when no row gives it a value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Blank {
    Default(f64),
    /// The source or lane does not exist.
    NoLane,
    /// There is no such value, and that has a meaning of its own.
    Absent,
    Required,
}

/// Stands for "no value" in a column.
pub(crate) const NONE: f64 = f64::NAN;

#[derive(Clone, Copy, Debug)]
pub(crate) struct ColumnSpec {
    pub name: &'static str,
    pub step: Step,
    pub range: Range,
    pub blank: Blank,
}

impl ColumnSpec {
    pub fn default_value(self) -> f64 {
        match self.blank {
            Blank::Default(value) => value,
            _ => NONE,
        }
    }
}

macro_rules! columns {
    ($($variant:ident: $table:ident $name:literal $step:ident $range:ident $blank:expr;)*) => {
        /// Every numeric column of a model.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) enum Column { $($variant),* }

        impl Column {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn table(self) -> Table {
                match self { $(Self::$variant => Table::$table),* }
            }

            pub fn spec(self) -> ColumnSpec {
                use Blank::*;
                match self {
                    $(Self::$variant => ColumnSpec { name: $name, step: Step::$step, range: Range::$range, blank: $blank }),*
                }
            }
        }
    };
}

columns! {
    RawVolume:         Products    "raw_volume"       Once   Amount Default(1.0);
    Volume:            Products    "volume"           Once   Amount Default(1.0);
    OutsourceMin:      Products    "outsource_min"    Once   Share  Default(0.0);
    OutsourceMax:      Products    "outsource_max"    Once   Share  Default(1.0);
    SupplyPrice:       Supply      "price"            Period Amount NoLane;
    Availability:      Supply      "availability"     Period Share  Default(1.0);
    AnnualCapacity:    Supply      "annual_capacity"  Year   Limit  Default(f64::INFINITY);
    PeriodCapacity:    Supply      "period_capacity"  Period Limit  Default(f64::INFINITY);
    InboundCost:       Inbound     "cost"             Period Amount NoLane;
    PlantCapacity:     Plants      "capacity"         Period Limit  Required;
    PlantInvestment:   Plants      "investment"       Period Amount Absent;
    PlantDepreciation: Plants      "depreciation"     Period Amount Default(0.0);
    PlantOpenCost:     Plants      "open_cost"        Period Amount Default(0.0);
    PlantCloseCost:    Plants      "close_cost"       Period Amount Default(0.0);
    PlantFixedCost:    Plants      "fixed_cost"       Period Amount Default(0.0);
    PlantExisting:     Plants      "existing"         Once   Flag   Default(0.0);
    Yield:             Processing  "yield"            Period Amount NoLane;
    ProcessingCost:    Processing  "cost"             Period Amount Default(0.0);
    TransferCost:      Transfers   "cost"             Period Amount NoLane;
    Storage:           Dcs         "storage"          Period Limit  Required;
    Throughput:        Dcs         "throughput"       Period Limit  Default(f64::INFINITY);
    DcInvestment:      Dcs         "investment"       Period Amount Absent;
    DcDepreciation:    Dcs         "depreciation"     Period Amount Default(0.0);
    DcOpenCost:        Dcs         "open_cost"        Period Amount Default(0.0);
    DcCloseCost:       Dcs         "close_cost"       Period Amount Default(0.0);
    DcFixedCost:       Dcs         "fixed_cost"       Period Amount Default(0.0);
    DcExisting:        Dcs         "existing"         Once   Flag   Default(0.0);
    HoldingCost:       Stock       "holding_cost"     Period Amount Default(0.0);
    HoldingRate:       Stock       "holding_rate"     Period Amount Default(0.0);
    Shrink:            Stock       "shrink"           Period Share  Default(0.0);
    InitialStock:      Stock       "initial"          Once   Amount Default(0.0);
    ResidualValue:     Stock       "residual_value"   Once   Amount Default(0.0);
    OutsourcingPrice:  Outsourcing "price"            Period Amount NoLane;
    DeliveryCost:      Deliveries  "cost"             Period Amount NoLane;
    Demand:            Demand      "quantity"         Period Amount Default(0.0);
    SalePrice:         Demand      "price"            Period Amount Default(0.0);
    ShortagePenalty:   Demand      "shortage_penalty" Period Amount Absent;

    UpTo:                Demand        "up_to"          Period Limit    Absent;
    BackorderCost:       Demand        "backorder_cost" Period Amount   Absent;
    InboundLeadTime:     Inbound       "lead_time"      Once   Duration Default(0.0);
    TransferLeadTime:    Transfers     "lead_time"      Once   Duration Default(0.0);
    OutsourcingLeadTime: Outsourcing   "lead_time"      Once   Duration Default(0.0);
    DeliveryLeadTime:    Deliveries    "lead_time"      Once   Duration Default(0.0);
    Arriving:            Stock         "arriving"       Period Amount   Default(0.0);
    ShelfLife:           Stock         "shelf_life"     Once   Life     Default(f64::INFINITY);
    DisposalCost:        Stock         "disposal_cost"  Period Amount   Absent;
    PlantStorage:        Plants        "storage"        Period Limit    Default(f64::INFINITY);
    MaterialVolume:      Materials     "volume"         Once   Amount   Default(1.0);
    Uses:                Recipes       "uses"           Period Amount   Default(0.0);
    Makes:               Recipes       "makes"          Period Amount   Default(0.0);
    RunCost:             Production    "cost"           Period Amount   NoLane;
    RunLoad:             Production    "load"           Period Amount   Default(1.0);
    RunLeadTime:         Production    "lead_time"      Once   Duration Default(0.0);
    ResourceCapacity:    Resources     "capacity"       Period Limit    Default(0.0);
    ResourceCost:        Resources     "cost"           Period Amount   Default(0.0);
    QualityValue:        Qualities     "value"          Period Amount   Absent;
    QualityMin:          Qualities     "min"            Period Amount   Absent;
    QualityMax:          Qualities     "max"            Period Amount   Absent;
    ItemStorage:         PlantStock    "storage"        Period Limit    Default(0.0);
    PlantHoldingCost:    PlantStock    "holding_cost"   Period Amount   Default(0.0);
    PlantShrink:         PlantStock    "shrink"         Period Share    Default(0.0);
    PlantInitialStock:   PlantStock    "initial"        Once   Amount   Default(0.0);
    PlantResidualValue:  PlantStock    "residual_value" Once   Amount   Default(0.0);
    PlantArriving:       PlantStock    "arriving"       Period Amount   Default(0.0);
    PlantShelfLife:      PlantStock    "shelf_life"     Once   Life     Default(f64::INFINITY);
    PlantDisposalCost:   PlantStock    "disposal_cost"  Period Amount   Absent;
    MoveCost:            BetweenPlants "cost"           Period Amount   NoLane;
    MoveLeadTime:        BetweenPlants "lead_time"      Once   Duration Default(0.0);
    DirectCost:          Direct        "cost"           Period Amount   NoLane;
    DirectLeadTime:      Direct        "lead_time"      Once   Duration Default(0.0);
    MinimumStock:        MinimumStock  "quantity"       Period Amount   Default(0.0);

    Crop:          Supply        "crop"         Year   Amount   Absent;
    MaxArea:       Supply        "max_area"     Year   Limit    Default(f64::INFINITY);
    AreaCost:      Supply        "area_cost"    Year   Amount   Default(0.0);
    MustTake:      Supply        "must_take"    Year   Share    Default(0.0);
    Land:          Suppliers     "land"         Year   Limit    Default(f64::INFINITY);
    ItemCost:      CashItems     "cost"         Period Amount   Default(0.0);
    ItemIncome:    CashItems     "income"       Period Amount   Default(0.0);
    InProfit:      CashItems     "in_profit"    Once   Flag     Default(1.0);
    LoanLimit:     Loans         "limit"        Period Limit    Absent;
    LoanTotal:     Loans         "total"        Once   Limit    Default(f64::INFINITY);
    LoanRate:      Loans         "rate"         Once   Amount   Default(0.0);
    LoanTerm:      Loans         "term"         Once   Term     Required;
    LoanGrace:     Loans         "grace"        Once   Duration Default(0.0);
    LoanOwed:      Loans         "owed"         Once   Amount   Default(0.0);
    SupplierAfter: SupplierTerms "after"        Once   Duration NoLane;
    CustomerAfter: CustomerTerms "after"        Once   Duration NoLane;
    CreditLimit:   Finance       "credit_limit" Period Limit    Absent;
}

impl Column {
    /// The value of every cell where the column's table is left out altogether.
    pub fn without_table(self) -> f64 {
        match self {
            Self::InboundCost | Self::TransferCost | Self::DeliveryCost | Self::RunCost => 0.0,
            Self::Yield => 1.0,
            _ => self.spec().default_value(),
        }
    }

    /// `supply.price`.
    pub fn path(self) -> String {
        format!("{}.{}", self.table().name(), self.spec().name)
    }
}

/// The columns that plants and centres have in common.
pub(crate) struct SiteColumns {
    /// A plant's capacity, or a centre's storage.
    pub size: Column,
    pub investment: Column,
    pub depreciation: Column,
    pub open_cost: Column,
    pub close_cost: Column,
    pub fixed_cost: Column,
    pub existing: Column,
}

impl SiteColumns {
    pub fn of(site: Site) -> Self {
        use Column::*;
        match site {
            Site::Plant(_) => Self {
                size: PlantCapacity,
                investment: PlantInvestment,
                depreciation: PlantDepreciation,
                open_cost: PlantOpenCost,
                close_cost: PlantCloseCost,
                fixed_cost: PlantFixedCost,
                existing: PlantExisting,
            },
            Site::Dc(_) => Self {
                size: Storage,
                investment: DcInvestment,
                depreciation: DcDepreciation,
                open_cost: DcOpenCost,
                close_cost: DcCloseCost,
                fixed_cost: DcFixedCost,
                existing: DcExisting,
            },
        }
    }
}
