"""What textbooks, papers, PyPSA, MATPOWER, PLEXOS and RTS-GMLC call our tables and columns.

Names are written as `columns.spelling` leaves them. Of two names for a text column, the earlier wins.
"""

import re

_COST = "marginalcost variablecost varcost srmc mc incrementalcost energycost operatingcost"
_BUS = {"bus": "busid busname busno busnumber genbus node nodeid nodename"}
_ENDS = {
    "from": "bus0 fbus fromnode nodefrom busfrom sourcebus source sendingbus",
    "to": "bus1 tbus tonode nodeto busto targetbus target receivingbus",
}
_NAME = (
    "unitname generatorname genname genuid uid unit generator gen plant plantname unitid genid id unitno no"
)
_MOST = (
    "pnom capacity maxcapacity ratedcapacity installedcapacity maxpower maxgen maxgeneration maxmw pgmax max"
)

TABLES = {
    "units": "generators generator gen gens thermal thermalunits plants",
    "demand": "load loads",
    "fuels": "fuel fueltypes",
    "fuel_prices": "fuelprice fuelcosts dailyfuelprices",
    "fuel_curves": "fuelcurve heatratecurves heatratecurve heatrates heatinputcurves iocurves",
    "plants": "combinedcycles combinedcycleplants",
    "transitions": "transition modetransitions modechanges",
    "scenarios": "scenario probabilities scenarioprobabilities",
}
SCENARIO = ("scenario", "scenarios", "scenarioname", "scenarioid", "scen")  # the column that names a row's
BESIDE_FUEL = (
    "vom",
    "vomcost",
    "vomcharge",
    "variableom",
)  # the costs of a MW that surely leave out its fuel
AVERAGE_RATES = ("averageheatrate", "avgheatrate", "heatrateavg", "fullloadheatrate", "netheatrate")
OF_FUEL = re.compile(r"heatrate|^hr(avg|incr)|(fuel|gas|coal|oil|carbon|co2)price")
_OWNER = {"unit": f"name {_NAME}"}
# What other tools call the tables that we read only under our own names.
OTHER_TABLES = {
    "lines": "branch branches transmission transmissionlines network",
    "storage": "storageunits stores batteries battery reservoirs",
    "renewables": "wind solar pv res vre",
    "cost_curves": "gencost costs offers bids heatrates heatratecurves",
    "series": "timeseries profiles availability outages maintenance",
}

# A field in capitals is not ours: `readings` turns it into one that is.
COLUMNS: dict[str, dict[str, str]] = {
    "units": {
        "name": _NAME,
        **_BUS,
        "count": "numberofunits numunits nunits quantity",
        "min_output": "minstablelevel minstablegeneration minstableload msl mingen mingeneration minpower "
        "minload mincapacity poweroutputminimum pgmin ecomin minmw min",
        "max_output": f"{_MOST} poweroutputmaximum ecomax",
        "LEAST_SHARE": "pminpu",
        "MOST_SHARE": "pmaxpu",
        "min_up": "minuptime mut ut uptime timeupminimum minon minontime minruntime minrun tup ton mup",
        "min_down": "mindowntime mdt dt downtime timedownminimum minoff minofftime tdown toff mdn mindn",
        "ramp": "ramprate ramplimit rampinglimit rampingrate maxramp rr",
        "ramp_up": "rampuprate rampuplimit ramplimitup maxrampup upramp ru ur rup",
        "ramp_down": "rampdownrate rampdownlimit ramplimitdown maxrampdown downramp rampdn rd dr rdn",
        "startup_ramp": "ramplimitstartup rampstartuplimit startuplimit startupcapacity sur",
        "shutdown_ramp": "ramplimitshutdown rampshutdownlimit shutdownlimit shutdowncapacity sdr",
        "startup_cost": "startcost startupcosts startingcost sucost suc cstart csu",
        "shutdown_cost": "stopcost shutdowncosts sdcost sdc cstop csd",
        "fixed_cost": "noloadcost noload noloadcosts nlc standbycost c0",
        "linear_cost": f"{_COST} c1 {' '.join(BESIDE_FUEL)}",
        "quadratic_cost": "marginalcostquadratic quadraticcoefficient c2",
        "initial_status": "initialstate inistate inistatus initstate initstatus initialhours",
        "initial_output": "initialpower initialgeneration poweroutputt0 pinit pini pinitial p0",
        "UP_BEFORE": "uptimebefore timeupt0 initialhoursup",
        "DOWN_BEFORE": "downtimebefore timedownt0 initialhoursdown",
        "fuel": "fuelname fueltype primaryfuel fuels",
        "FUEL_PRICE": "fuelprice",
        "heat_rate": "incrementalheatrate incheatrate heatrateincr marginalheatrate hr ihr "
        + " ".join(AVERAGE_RATES),
        "fixed_fuel": "noloadfuel noloadheat noloadheatinput noloadfuelconsumption heatratebase",
        "startup_fuel": "startfuel startheat startupheat startupfuelconsumption offtakeatstart",
        "available": "availablecapacity availability availablemw deratedcapacity",
        "offline_reserve": "quickstartcapacity quickstartcapability nonspinningcapacity nonspincapacity",
        "startup_profile": "startprofile startuptrajectory runupprofile",
        "shutdown_profile": "stopprofile shutdowntrajectory rundownprofile",
        "prohibited_zones": "prohibitedzone prohibitedoperatingzones poz forbiddenzones forbiddenregions "
        "roughzones",
        "fast_start": "quickstart faststarter quickstarter faststartunit quickstartunit isfaststart",
        "forced_outage_rate": "for efor eford equivalentforcedoutagerate forcedoutage outagerate",
        "repair_hours": "mttr meantimetorepair repairtime meanrepairtime",
    },
    "scenarios": {
        "name": f"{' '.join(SCENARIO)} case id",
        "probability": "prob p pr likelihood weight weights scenarioweight scenarioprobability",
    },
    "fuels": {
        "name": "fuel fuelname fueltype type id",
        "price": "fuelprice fuelcost cost",
        "MEASURE": "unit units measure unitofmeasure priceunit uom",
    },
    "fuel_prices": {"fuel": "name fuelname fueltype", "price": "fuelprice fuelcost cost"},
    "fuel_curves": {
        **_OWNER,
        "mw": "output outputmw load loadpoint power",
        "fuel": "heatinput fuelinput fueluse fuelconsumption fuelburn heat",
        "AVERAGE_RATE": " ".join(AVERAGE_RATES),
    },
    "plants": {"name": "plant plantname", "modes": "configurations configs"},
    "transitions": {
        "plant": "name plantname",
        "from": "frommode fromconfiguration fromconfig",
        "to": "tomode toconfiguration toconfig",
        "cost": "transitioncost",
        "ramp": "transitionramp",
    },
    "reserves": {
        "minutes": "responsetime timeframe responseminutes deliverytime",
        "parent": "countstowards countstoward nestedin",
        "largest_unit": "coverlargestunit largestcontingency",
    },
    "renewables": {"name": _NAME, **_BUS, "max_output": _MOST, "linear_cost": _COST},
    "storage": {
        "name": "storage store storageunit battery unit id",
        **_BUS,
        "max_level": "energycapacity storagecapacity enom emax maxenergy maxvolume socmax",
        "min_level": "emin minenergy minvolume socmin",
        "initial_level": "stateofchargeinitial einitial initialvolume initialenergy initialsoc",
        "max_charge": "maxchargerate chargerate chargecapacity pumpload",
        "max_discharge": "maxdischargerate dischargerate dischargecapacity",
        "charge_efficiency": "efficiencystore chargingefficiency",
        "discharge_efficiency": "efficiencydispatch dischargingefficiency",
        "loss": "standingloss selfdischarge",
        "inflow": "naturalinflow inflows",
        "cyclic": "cyclicstateofcharge ecyclic",
        "downstream": "downstreamto downstreamreservoir flowsto",
        "downstream_delay": "delay traveltime traversaltime waterdelay",
    },
    "lines": {
        "name": "line branch linename branchname uid lineid branchid id no",
        **_ENDS,
        "reactance": "x brx xpu",
        "limit": "snom ratea rating contrating capacity maxflow flowlimit normalflowlimit thermallimit fmax",
        "emergency_limit": "ratec lterating emergencyrating emergencyflowlimit",
    },
    "links": {
        "name": "link cable uid id",
        **_ENDS,
        "max_flow": "pnom capacity limit rating maxoutput",
        "min_flow": "minoutput",
        "linear_cost": _COST,
    },
    "demand": {
        "demand": "load systemload totalload loaddemand totaldemand systemdemand powerdemand netload pd pload"
    },
}

# Before a reserve's name, as in 'Reserve offer: spin'.
BY_PRODUCT = {
    "reserve_costs": "reservecost reserveoffer reserveoffers reserveprice",
    "reserve_limits": "reservelimit maxreserve",
}

# These may be any of several fields, so only a unit of measure can say which.
_POLYNOMIAL = ("fixed_cost", "linear_cost", "quadratic_cost")
AMBIGUOUS = {
    **dict.fromkeys(
        [
            f"{before}{letter}{after}"
            for letter in "abc"
            for before, after in (("", ""), ("", "i"), ("", "g"), ("cost", ""))
        ],
        _POLYNOMIAL,
    ),
    **dict.fromkeys(
        [
            "alpha",
            "beta",
            "gamma",
            "cost",
            "price",
            "fuelcost",
            "runningcost",
            "productioncost",
            "generationcost",
        ],
        _POLYNOMIAL,
    ),
    **dict.fromkeys(["su", "startup"], ("startup_cost", "startup_ramp")),
    **dict.fromkeys(["sd", "shutdown"], ("shutdown_cost", "shutdown_ramp")),
}
# Ramps that their tools give as a share of capacity (PyPSA), or for each minute (PLEXOS).
NEED_A_UNIT = {
    "ramplimitup",
    "ramplimitdown",
    "ramplimitstartup",
    "ramplimitshutdown",
    "maxrampup",
    "maxrampdown",
}
ZERO_IS_NO_LIMIT = {"ratea", "ratec"}  # as in MATPOWER

# Switches that we do not have, with the value under which they change nothing, and what to do otherwise.
SWITCHES = {
    **dict.fromkeys(
        ["status", "genstatus", "brstatus", "inservice", "active"],
        (True, "delete what is out of service; a unit's history is its initial_status"),
    ),
    "committable": (True, "move what needs no commitment to the table 'renewables'"),
    "pnomextendable": (False, "capacity is not chosen here, so give it"),
}
