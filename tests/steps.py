"""A small site on which any step up to 1,000 FH is supported: two aircraft fly 10 hours a day, with a P-F interval."""

PARTS = "part_number,aircraft_type,quantity_per_aircraft\nP,T,3"


def mpd(*tasks):
    """The MPD for some tasks, each as its number, its interval and perhaps its source."""
    head = "task,interval,source,task_type,fec,part_number,test_accuracy,allowed_probability,pf_interval\n"
    return head + "".join(f"{','.join((*task, 'MRB')[:3])},FNC,7,P,0.9,0.001,3000 FH\n" for task in tasks)


def amp(*rows):
    """The AMP for some rows, each as its task, its interval, its day and perhaps its applicability and threshold."""
    head = "task,interval,effective_date,applicability,threshold,reference\n"
    return head + "".join(f"{','.join((*row, '', '')[:5])},rev {number}\n" for number, row in enumerate(rows, 1))
